// If a set holds every state one step above (or every state one step below) each of its members,
// then those steps generate its order. Any other set has its covering pairs worked out in full.

#include <unordered_map>

#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/stochastic_order/state_set.h"
#include "runtime/support/base/sequences.h"

namespace relc::stochastic_order {
namespace {

using Pairs = std::vector<std::pair<StateIndex, StateIndex>>;

// The pairs with nothing between them. The states below each are kept as bits, in rising order.
Pairs covering_pairs(const StateSet& states, const Limits& limits) {
  const std::vector<StateIndex> rising = states.rising();
  const std::size_t bytes = rising.size() * rising.size() / 16;
  if (bytes > (1 << 22)) limits.check_memory(bytes, "the order on these states");
  Pairs pairs;
  std::vector<std::vector<std::uint64_t>> below(rising.size());
  markov::WorkMeter meter(limits);
  for (std::size_t k = 0; k < rising.size(); ++k) {
    below[k].resize(k / 64 + 1);
    for (std::size_t lower = k; lower-- > 0;) {
      if ((below[k][lower / 64] >> lower % 64 & 1) != 0) continue;
      if (!states.at_most(rising[lower], rising[k])) continue;
      pairs.emplace_back(rising[lower], rising[k]);
      for (std::size_t word = 0; word < below[lower].size(); ++word) {
        below[k][word] |= below[lower][word];
      }
      below[k][lower / 64] |= std::uint64_t{1} << lower % 64;
    }
    meter.add(static_cast<double>(k));
  }
  return pairs;
}

// For each position that a variable takes, the next ones up, and the next ones down, among those.
struct Steps {
  std::unordered_map<StatePosition, std::vector<StatePosition>> up;
  std::unordered_map<StatePosition, std::vector<StatePosition>> down;
};

Steps steps_of(const StateSet& states, std::size_t variable, const Limits& limits) {
  std::vector<StatePosition> taken;
  for (std::size_t i = 0; i < states.size(); ++i) {
    const StatePosition position = states[i][variable];
    if (taken.empty() || taken.back() != position) taken.push_back(position);
  }
  sort_unique(taken);
  const StateSet alone(ProductOrder({states.order()[variable]}), taken);
  Steps steps;
  for (const auto& [worse, better] : generating_pairs(alone, limits)) {
    steps.up[taken[worse]].push_back(taken[better]);
    steps.down[taken[better]].push_back(taken[worse]);
  }
  return steps;
}

// Nothing if some step leaves the set.
std::optional<Pairs> single_steps(const StateSet& states, const std::vector<Steps>& steps,
                                  bool upward, const Limits& limits) {
  const StateFinder finder(states);
  markov::WorkMeter meter(limits);
  Pairs pairs;
  std::vector<StatePosition> row;
  for (StateIndex i = 0; i < states.size(); ++i) {
    row.assign(states[i].begin(), states[i].end());
    for (std::size_t v = 0; v < row.size(); ++v) {
      const auto& table = upward ? steps[v].up : steps[v].down;
      const auto next = table.find(row[v]);
      if (next == table.end()) continue;
      for (const StatePosition position : next->second) {
        row[v] = position;
        const auto other = finder.find(row);
        if (!other) return std::nullopt;
        pairs.emplace_back(upward ? i : *other, upward ? *other : i);
      }
      row[v] = states[i][v];
    }
    meter.add(static_cast<double>(row.size() * row.size()));
  }
  return pairs;
}

}  // namespace

Pairs generating_pairs(const StateSet& states, const Limits& limits) {
  if (const auto chain = states.as_chain()) {
    Pairs pairs;
    for (std::size_t k = 1; k < chain->size(); ++k)
      pairs.emplace_back((*chain)[k - 1], (*chain)[k]);
    return pairs;
  }
  if (states.order().width() > 1) {
    std::vector<Steps> steps;
    for (std::size_t v = 0; v < states.order().width(); ++v) {
      steps.push_back(steps_of(states, v, limits));
    }
    for (const bool upward : {true, false}) {
      if (auto pairs = single_steps(states, steps, upward, limits)) return std::move(*pairs);
    }
  }
  return covering_pairs(states, limits);
}

}  // namespace relc::stochastic_order
