#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/first_passage/hypotheses.h"
#include "runtime/analysis/measures/state_list.h"
#include "runtime/solvers/markov/builder.h"

namespace relc::first_passage {
namespace {

using markov::StateIndex;
using statespace::StateSpace;

// The states that look alike once the hidden variables are summed out.
struct Lumps {
  std::vector<StateIndex> of_state;  // the stopped states are one more lump, the last
  std::vector<StateIndex> first_member;
  std::vector<model::StatePosition> rows;
};

Lumps lumps_of(const StateSpace& space, std::size_t width) {
  Lumps lumps{std::vector<StateIndex>(space.size())};
  std::map<model::State, StateIndex> known;
  for (StateIndex i = 0; i < space.size(); ++i) {
    if (space.is_stopped(i)) continue;
    model::State row = space.positions(i);
    const bool has_hidden = row.size() > width;
    row.resize(width);
    const auto next = static_cast<StateIndex>(lumps.first_member.size());
    lumps.of_state[i] = has_hidden ? known.try_emplace(row, next).first->second : next;
    if (lumps.of_state[i] != next) continue;
    lumps.first_member.push_back(i);
    lumps.rows.insert(lumps.rows.end(), row.begin(), row.end());
  }
  for (StateIndex i = 0; i < space.size(); ++i) {
    if (space.is_stopped(i)) lumps.of_state[i] = lumps.first_member.size();
  }
  return lumps;
}

bool move_alike(const markov::Chain& chain, const Lumps& lumps, StateIndex a, StateIndex b) {
  std::map<StateIndex, std::pair<double, double>> weights;
  markov::for_each_step(
      chain, a, [&](StateIndex j, double weight) { weights[lumps.of_state[j]].first += weight; });
  markov::for_each_step(
      chain, b, [&](StateIndex j, double weight) { weights[lumps.of_state[j]].second += weight; });
  weights.erase(lumps.of_state[a]);
  return std::ranges::all_of(weights, [](const auto& entry) {
    const auto [low, high] = std::minmax(entry.second.first, entry.second.second);
    return high <= low * (1 + stochastic_order::kTie);
  });
}

markov::Chain lumped_chain(const model::FlatModel& model, const markov::Chain& chain,
                           const Lumps& lumps) {
  const std::size_t count = lumps.first_member.size();
  bool has_bottom = false;
  for (StateIndex i = 0; i < chain.size(); ++i) {
    const StateIndex lump = lumps.of_state[i];
    has_bottom = has_bottom || lump == count;
    if (lump == count || lumps.first_member[lump] == i) continue;
    if (move_alike(chain, lumps, i, lumps.first_member[lump])) continue;
    throw Error(fmt::format("the states of `{}` alone are not a Markov chain", model.name),
                "its next move also depends on a queue for crews, on spares, or on what `recovers` "
                "remembers");
  }
  markov::ChainBuilder builder(count + 1, chain.discrete);
  for (const StateIndex i : lumps.first_member) {
    markov::for_each_step(
        chain, i, [&](StateIndex j, double weight) { builder.add(lumps.of_state[j], weight); });
    builder.end_row();
  }
  if (has_bottom) builder.end_row();
  return builder.take();
}

}  // namespace

VisibleChain visible_chain(const model::FlatModel& model, const StateSpace& space) {
  std::vector<model::OrderPtr> orders;
  std::vector<std::string> parts;
  for (const int index : space.variables()) {
    const model::Variable& variable = model.variables[index];
    if (variable.role == model::Variable::Role::Hidden) continue;
    orders.push_back(variable.order);
    if (!measures::is_component(model)) parts.push_back(variable.name);
  }
  Lumps lumps = lumps_of(space, orders.size());
  markov::Chain chain = lumped_chain(model, space.chain(), lumps);
  std::vector<bool> unsure(space.is_truncated() ? lumps.first_member.size() : 0);
  for (std::size_t at = 0; at < unsure.size() * orders.size(); ++at) {
    const bool is_high = lumps.rows[at] > space.exploration().ceiling / 2;
    if (is_high && !orders[at % orders.size()]->is_finite()) unsure[at / orders.size()] = true;
  }
  for (const std::size_t state : space.cut_short()) unsure[lumps.of_state[state]] = true;
  stochastic_order::StateSet states(stochastic_order::ProductOrder(std::move(orders)),
                                    std::move(lumps.rows));
  return {{std::move(states), std::move(chain), std::move(unsure)}, std::move(parts)};
}

double tie_in(const model::FlatModel& model) {
  return stochastic_order::kTie + 2 * model.input_error;
}

}  // namespace relc::first_passage
