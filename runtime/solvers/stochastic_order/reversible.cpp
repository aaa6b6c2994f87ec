// A spanning forest fixes the only weights z with z(i) q(i, j) = z(j) q(j, i) along its edges. Each
// other move then either agrees, or closes a cycle that is the counterexample.

#include <algorithm>
#include <numeric>
#include <utility>

#include "runtime/solvers/markov/graph.h"
#include "runtime/solvers/markov/wide.h"
#include "runtime/solvers/stochastic_order/chain_order.h"
#include "runtime/support/base/numbers.h"

namespace relc::stochastic_order {
namespace {

class WeightTable {
 public:
  explicit WeightTable(const markov::Chain& chain) : chain_(chain), moves_(chain.target.size()) {
    std::iota(moves_.begin(), moves_.end(), 0);
    for (std::size_t i = 0; i < chain.size(); ++i) {
      std::sort(moves_.begin() + chain.row_start[i], moves_.begin() + chain.row_start[i + 1],
                [&](std::size_t a, std::size_t b) { return chain.target[a] < chain.target[b]; });
    }
  }

  double operator()(StateIndex from, StateIndex to) const {
    const auto end = moves_.begin() + chain_.row_start[from + 1];
    const auto found =
        std::partition_point(moves_.begin() + chain_.row_start[from], end,
                             [&](std::size_t move) { return chain_.target[move] < to; });
    return found != end && chain_.target[*found] == to ? chain_.weight[*found] : 0;
  }

 private:
  const markov::Chain& chain_;
  std::vector<std::size_t> moves_;  // each row's, by target
};

struct TreeNode {
  StateIndex parent = markov::kNoState;
  StateIndex depth = 0;
  markov::Wide balance;  // z; 0 until the state is reached
};

// From where the two states' paths meet down to i, across to j, and up again.
std::vector<StateIndex> cycle_through(const std::vector<TreeNode>& tree, StateIndex i,
                                      StateIndex j) {
  std::vector<StateIndex> down;
  std::vector<StateIndex> up;
  while (i != j) {
    if (tree[i].depth >= tree[j].depth) {
      down.push_back(std::exchange(i, tree[i].parent));
    } else {
      up.push_back(std::exchange(j, tree[j].parent));
    }
  }
  down.push_back(i);
  std::ranges::reverse(down);
  down.insert(down.end(), up.begin(), up.end());
  return down;
}

Imbalance weigh_cycle(const WeightTable& weight, std::vector<StateIndex> cycle) {
  Imbalance imbalance{std::move(cycle)};
  for (std::size_t k = 0; k < imbalance.cycle.size(); ++k) {
    const StateIndex from = imbalance.cycle[k];
    const StateIndex to = imbalance.cycle[(k + 1) % imbalance.cycle.size()];
    imbalance.forward.push_back(weight(from, to));
    imbalance.backward.push_back(weight(to, from));
  }
  return imbalance;
}

}  // namespace

std::optional<Imbalance> find_irreversible(const markov::Chain& chain, double tie) {
  const WeightTable weight(chain);
  std::vector<TreeNode> tree(chain.size());
  std::vector<StateIndex> queue;
  std::size_t next = 0;
  for (StateIndex root = 0; root < chain.size(); ++root) {
    if (tree[root].balance != 0) continue;
    tree[root].balance = 1;
    for (queue.push_back(root); next < queue.size(); ++next) {
      const StateIndex i = queue[next];
      for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
        const StateIndex j = chain.target[move];
        const double back = weight(j, i);
        if (back == 0) return Imbalance{{i, j}, {chain.weight[move]}, {0}};
        const markov::Wide balance = tree[i].balance * chain.weight[move] / back;
        if (tree[j].balance == 0) {
          tree[j] = {i, tree[i].depth + 1, balance};
          queue.push_back(j);
        } else if (tree[j].balance * (1 + tie + 16 * kRoundoff * tree[i].depth) < balance) {
          return weigh_cycle(weight, cycle_through(tree, i, j));
        }
      }
    }
  }
  return std::nullopt;
}

}  // namespace relc::stochastic_order
