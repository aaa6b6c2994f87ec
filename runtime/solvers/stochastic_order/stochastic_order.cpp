#include "runtime/solvers/stochastic_order/stochastic_order.h"

#include <algorithm>

#include "runtime/solvers/stochastic_order/max_flow.h"

namespace relc::stochastic_order {
namespace {

bool leads_to(const ProductOrder& order, Row from, Row to, bool increasing) {
  return increasing ? order.at_most(from, to) : order.at_most(to, from);
}

// Adds a member of the set, and keeps only those that no other leads to.
void add_to_edge(const ProductOrder& order, Row state, Excess& excess) {
  if (excess.contains(order, state)) return;
  std::erase_if(excess.edge,
                [&](Row other) { return leads_to(order, state, other, excess.increasing); });
  excess.edge.emplace_back(state.begin(), state.end());
}

// The sums have the last word, so that no rounding inside the flow can make a false witness.
std::optional<Excess> if_real(Excess excess, double tie) {
  const double more = excess.increasing ? excess.of_worse : excess.of_better;
  const double less = excess.increasing ? excess.of_better : excess.of_worse;
  return more > less * (1 + tie / 2) ? std::optional(std::move(excess)) : std::nullopt;
}

// Filling the demands in turn usually ships everything, at a fraction of the cost of a maximum
// flow.
bool ships_greedily(const ProductOrder& order, std::span<const Mass> supplies,
                    std::span<const Mass> demands, bool increasing, double tie) {
  std::vector<double> filled(demands.size());
  for (const Mass& supply : supplies) {
    double left = supply.amount;
    for (std::size_t k = 0; k < demands.size() && left > 0; ++k) {
      const double room = demands[k].amount * (1 + tie) - filled[k];
      if (room <= 0 || !leads_to(order, supply.state, demands[k].state, increasing)) continue;
      filled[k] += std::min(left, room);
      left -= room;
    }
    if (left > 0) return false;
  }
  return true;
}

// `states` run inward from the end at which the sets start.
std::optional<Excess> compare_tails(const StateSet& all, const std::vector<StateIndex>& states,
                                    std::span<const double> worse, std::span<const double> better,
                                    bool increasing, double tie) {
  long double of_worse = 0;
  long double of_better = 0;
  for (const StateIndex i : states) {
    of_worse += worse[i];
    of_better += better[i];
    if (increasing ? of_worse <= of_better * (1 + tie) : of_better <= of_worse * (1 + tie))
      continue;
    return Excess{increasing,
                  {{all[i].begin(), all[i].end()}},
                  static_cast<double>(of_worse),
                  static_cast<double>(of_better)};
  }
  return std::nullopt;
}

std::optional<Excess> compare_by_flow(const StateSet& states, const std::vector<Arc>& arcs,
                                      std::span<const double> worse, std::span<const double> better,
                                      bool increasing, double tie) {
  std::vector<double> demand;
  for (const double mass : increasing ? better : worse) demand.push_back(mass * (1 + tie));
  const std::vector<bool> inside = most_oversupplied(increasing ? worse : better, demand, arcs);
  std::vector<bool> on_edge = inside;
  for (const auto& [from, to] : arcs) {
    if (inside[from]) on_edge[to] = false;
  }
  Excess excess{increasing};
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (!inside[i]) continue;
    excess.of_worse += worse[i];
    excess.of_better += better[i];
    if (on_edge[i]) excess.edge.emplace_back(states[i].begin(), states[i].end());
  }
  return if_real(std::move(excess), tie);
}

}  // namespace

bool Excess::contains(const ProductOrder& order, Row state) const {
  return std::ranges::any_of(edge,
                             [&](Row from) { return leads_to(order, from, state, increasing); });
}

std::optional<Excess> compare_distributions(const StateSet& states, std::span<const double> worse,
                                            std::span<const double> better, double tie,
                                            const Limits& limits) {
  if (const auto chain = states.as_chain()) {
    auto excess = compare_tails(states, {chain->rbegin(), chain->rend()}, worse, better, true, tie);
    return excess ? excess : compare_tails(states, *chain, worse, better, false, tie);
  }
  std::vector<Arc> arcs = generating_pairs(states, limits);
  constexpr std::size_t kBytesPerArc = 160;
  limits.check_memory(kBytesPerArc * arcs.size(), "the stochastic order");
  if (auto excess = compare_by_flow(states, arcs, worse, better, true, tie)) return excess;
  limits.check_time();
  for (auto& [from, to] : arcs) std::swap(from, to);
  return compare_by_flow(states, arcs, worse, better, false, tie);
}

std::optional<Excess> compare_masses(const ProductOrder& order, std::span<const Mass> worse,
                                     std::span<const Mass> better, bool increasing, double tie) {
  const auto supplies = increasing ? worse : better;
  const auto demands = increasing ? better : worse;
  if (ships_greedily(order, supplies, demands, increasing, tie)) return std::nullopt;

  std::vector<double> supply(supplies.size() + demands.size());
  std::vector<double> demand(supply.size());
  std::vector<Arc> arcs;
  for (StateIndex k = 0; k < demands.size(); ++k) {
    demand[supplies.size() + k] = demands[k].amount * (1 + tie);
  }
  for (StateIndex i = 0; i < supplies.size(); ++i) {
    supply[i] = supplies[i].amount;
    for (StateIndex k = 0; k < demands.size(); ++k) {
      if (!leads_to(order, supplies[i].state, demands[k].state, increasing)) continue;
      arcs.emplace_back(i, supplies.size() + k);
    }
  }
  const std::vector<bool> inside = most_oversupplied(supply, demand, arcs);
  Excess excess{increasing};
  for (std::size_t i = 0; i < supplies.size(); ++i) {
    if (inside[i]) add_to_edge(order, supplies[i].state, excess);
  }
  for (const Mass& mass : worse)
    excess.of_worse += excess.contains(order, mass.state) ? mass.amount : 0;
  for (const Mass& mass : better)
    excess.of_better += excess.contains(order, mass.state) ? mass.amount : 0;
  return if_real(std::move(excess), tie);
}

}  // namespace relc::stochastic_order
