#include "runtime/solvers/markov/elimination_plan.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <numeric>

#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/markov/graph.h"
#include "runtime/support/base/memo.h"
#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

template <class Visit>
void for_each_move(const Chain& chain, const Visit& visit) {
  for (StateIndex i = 0; i < chain.size(); ++i) {
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
      visit(i, chain.target[move]);
    }
  }
}

std::vector<StateIndex> minimum_degree_order(const Chain& chain) {
  const auto n = static_cast<int>(chain.size());
  std::vector<Eigen::Triplet<float>> entries;
  entries.reserve(2 * chain.target.size() + n);
  for (int i = 0; i < n; ++i) entries.emplace_back(i, i, 1);
  for_each_move(chain, [&](int i, int j) {
    entries.emplace_back(i, j, 1);
    entries.emplace_back(j, i, 1);
  });
  Eigen::SparseMatrix<float> pattern(n, n);
  pattern.setFromTriplets(entries.begin(), entries.end());
  entries = {};
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::AMDOrdering<int>()(pattern.selfadjointView<Eigen::Lower>(), order);
  return {order.indices().data(), order.indices().data() + n};
}

// For each rank, the earlier ranks that a move joins it to.
struct EarlierRanks {
  std::vector<std::size_t> start;
  std::vector<StateIndex> rank;

  EarlierRanks(const Chain& chain, const std::vector<StateIndex>& rank_of)
      : start(chain.size() + 2, 0), rank(chain.target.size()) {
    for_each_move(
        chain, [&](StateIndex i, StateIndex j) { ++start[std::max(rank_of[i], rank_of[j]) + 2]; });
    std::partial_sum(start.begin(), start.end(), start.begin());
    for_each_move(chain, [&](StateIndex i, StateIndex j) {
      rank[start[std::max(rank_of[i], rank_of[j]) + 1]++] = std::min(rank_of[i], rank_of[j]);
    });
  }
};

// Calls visit(k, i) for each k < i that are joined after fill-in, by rising i, until it gives
// false. It builds the elimination tree on the way.
template <class Visit>
bool for_each_fill(const Chain& chain, EliminationPlan& plan, const Visit& visit) {
  const EarlierRanks earlier(chain, plan.rank);
  plan.parent.assign(chain.size(), kNoState);
  std::vector<StateIndex> seen_by(chain.size(), kNoState);
  for (StateIndex i = 0; i < chain.size(); ++i) {
    seen_by[i] = i;
    for (std::size_t at = earlier.start[i]; at < earlier.start[i + 1]; ++at) {
      for (StateIndex k = earlier.rank[at]; seen_by[k] != i; k = plan.parent[k]) {
        seen_by[k] = i;
        if (plan.parent[k] == kNoState) plan.parent[k] = i;
        if (!visit(k, i)) return false;
      }
    }
  }
  return true;
}

// The order depends on the graph alone, which the samples of an uncertain model share.
std::vector<StateIndex> remembered_order(const Chain& chain, const Limits& limits) {
  constexpr std::size_t kMostMoves = 1'000'000;
  if (limits.memo == nullptr || chain.target.size() > kMostMoves)
    return minimum_degree_order(chain);
  std::string graph = "order of elimination " + std::to_string(chain.size()) + ":";
  graph.append(reinterpret_cast<const char*>(chain.row_start.data()),
               chain.row_start.size() * sizeof(MoveIndex));
  graph.append(reinterpret_cast<const char*>(chain.target.data()),
               chain.target.size() * sizeof(StateIndex));
  using Order = std::vector<StateIndex>;
  return *limits.memo->get<Order>(
      graph, [&] { return std::make_shared<const Order>(minimum_degree_order(chain)); });
}

}  // namespace

double EliminationPlan::rounding_error() const {
  // Nothing cancels, so an error grows only with the length of the chain of results behind it.
  std::vector<StateIndex> depth(parent.size(), 1);
  for (std::size_t k = parent.size(); k-- > 0;) {
    if (parent[k] != kNoState) depth[k] = depth[parent[k]] + 1;
  }
  return kRoundoff * (8 + 2.0 * std::ranges::max(depth));
}

std::optional<EliminationPlan> plan_elimination(const Chain& chain, Ordering ordering,
                                                double max_work, const Limits& limits) {
  const std::size_t n = chain.size();
  EliminationPlan plan;
  if (ordering == Ordering::MinimumDegree) {
    plan.state = remembered_order(chain, limits);
  } else {
    plan.state.resize(n);
    std::iota(plan.state.rbegin(), plan.state.rend(), 0);
  }
  plan.rank.resize(n);
  for (StateIndex k = 0; k < n; ++k) plan.rank[plan.state[k]] = k;

  plan.neighbour_start.assign(n + 1, 0);
  WorkMeter meter(limits);
  const bool affordable = for_each_fill(chain, plan, [&](StateIndex k, StateIndex) {
    meter.add(1);
    // The work is the sum of the squares of the counts.
    plan.work += 2 * static_cast<double>(plan.neighbour_start[k + 1]++) + 1;
    return plan.work <= max_work;
  });
  if (!affordable) return std::nullopt;
  std::partial_sum(plan.neighbour_start.begin(), plan.neighbour_start.end(),
                   plan.neighbour_start.begin());
  return plan;
}

void list_neighbours(const Chain& chain, EliminationPlan& plan) {
  plan.neighbour.resize(plan.fill());
  std::vector<std::size_t> next = plan.neighbour_start;
  for_each_fill(chain, plan, [&](StateIndex k, StateIndex i) {
    plan.neighbour[next[k]++] = i;
    return true;
  });
}

}  // namespace relc::markov
