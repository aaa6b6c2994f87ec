#include "runtime/solvers/stochastic_order/chain_order.h"

#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/markov/builder.h"

namespace relc::stochastic_order {
namespace {

class RowComparison {
 public:
  RowComparison(const OrderedChain& worse, const OrderedChain& better, double tie,
                const Limits& limits)
      : worse_(worse), better_(better), tie_(tie), meter_(limits) {}

  std::optional<Disorder> operator()(StateIndex i, StateIndex j) {
    if (is_unsure(worse_, i) || is_unsure(better_, j)) return std::nullopt;
    const ProductOrder& order = worse_.states.order();
    const bool discrete = worse_.chain.discrete;
    for (const bool increasing : {true, false}) {
      // An increasing set without j has nothing at or below j; a decreasing one likewise.
      const auto may_be_inside = [&](Row state) {
        return discrete || !(increasing ? order.at_most(state, better_.states[j])
                                        : order.at_most(worse_.states[i], state));
      };
      gather(worse_, i, may_be_inside, from_worse_);
      gather(better_, j, may_be_inside, from_better_);
      meter_.add(
          static_cast<double>((from_worse_.size() * from_better_.size() + 1) * order.width()));
      if (auto excess = compare_masses(order, from_worse_, from_better_, increasing, tie_)) {
        return Disorder{i, j, std::move(*excess)};
      }
    }
    return std::nullopt;
  }

 private:
  static bool is_unsure(const OrderedChain& chain, StateIndex state) {
    return !chain.unsure.empty() && chain.unsure[state];
  }

  template <class Keep>
  static void gather(const OrderedChain& from, StateIndex state, const Keep& keep,
                     std::vector<Mass>& masses) {
    masses.clear();
    markov::for_each_step(from.chain, state, [&](StateIndex target, double weight) {
      if (keep(from.states[target])) masses.push_back({from.states[target], weight});
    });
  }

  const OrderedChain& worse_;
  const OrderedChain& better_;
  double tie_;
  markov::WorkMeter meter_;
  std::vector<Mass> from_worse_;
  std::vector<Mass> from_better_;
};

// For each state of `a`, the same state in `b`; nothing unless the two sets are equal.
std::optional<std::vector<StateIndex>> matching_states(const StateSet& a, const StateSet& b) {
  if (a.size() != b.size()) return std::nullopt;
  const StateFinder finder(b);
  std::vector<StateIndex> matches;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const auto match = finder.find(a[i]);
    if (!match) return std::nullopt;
    matches.push_back(*match);
  }
  return matches;
}

}  // namespace

std::optional<Disorder> find_non_monotone(const OrderedChain& chain, double tie,
                                          const Limits& limits) {
  RowComparison compare(chain, chain, tie, limits);
  for (const auto& [worse, better] : generating_pairs(chain.states, limits)) {
    if (auto disorder = compare(worse, better)) return disorder;
  }
  return std::nullopt;
}

std::optional<Disorder> find_non_dominated(const OrderedChain& worse, const OrderedChain& better,
                                           double tie, const Limits& limits) {
  RowComparison compare(worse, better, tie, limits);
  if (const auto matches = matching_states(worse.states, better.states)) {
    for (StateIndex i = 0; i < matches->size(); ++i) {
      if (auto disorder = compare(i, (*matches)[i])) return disorder;
    }
    // If either chain is monotone, equal states are all that need be tried.
    if (!find_non_monotone(worse, tie, limits) || !find_non_monotone(better, tie, limits)) {
      return std::nullopt;
    }
  }
  for (StateIndex i = 0; i < worse.states.size(); ++i) {
    limits.check_time();
    for (StateIndex j = 0; j < better.states.size(); ++j) {
      if (!worse.states.order().at_most(worse.states[i], better.states[j])) continue;
      if (auto disorder = compare(i, j)) return disorder;
    }
  }
  return std::nullopt;
}

std::optional<std::pair<StateIndex, StateIndex>> find_sideways_move(const OrderedChain& ordered) {
  const markov::Chain& chain = ordered.chain;
  for (StateIndex i = 0; i < chain.size(); ++i) {
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
      const StateIndex j = chain.target[move];
      if (!ordered.states.at_most(i, j) && !ordered.states.at_most(j, i)) return std::pair(i, j);
    }
  }
  return std::nullopt;
}

}  // namespace relc::stochastic_order
