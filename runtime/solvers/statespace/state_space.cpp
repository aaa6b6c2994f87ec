#include "runtime/solvers/statespace/state_space.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/model/flat/slice.h"
#include "runtime/solvers/statespace/search.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::statespace {
namespace {

// What the events bring per unit of time, if only those with a rate bring anything.
std::optional<model::TermId> amount_per_time(const model::FlatModel& model,
                                             const Exploration& exploration,
                                             std::span<const model::TermId> amounts) {
  constexpr model::TermId kZero = model::TermPool::kZero;
  model::TermPool& pool = *model.terms;
  std::vector<model::TermId> flows{kZero};
  for (const int index : exploration.group.events) {
    const model::Event& event = model.events[index];
    if (amounts.empty() || amounts[index] == kZero) continue;
    if (event.timing.kind != model::Timing::Kind::Rate || pool[amounts[index]].range.low < 0)
      return std::nullopt;
    const model::TermId rate =
        pool.if_else(model::full_guard(model, event), event.timing.intensity, kZero);
    flows.push_back(pool.if_else(pool.make(model::Op::Less, {kZero, rate}),
                                 pool.make(model::Op::Product, {rate, amounts[index]}), kZero));
  }
  return pool.if_else(exploration.stop, kZero, pool.make(model::Op::Sum, std::move(flows)));
}

}  // namespace

void throw_continuous(const model::Variable& variable) {
  throw Unsolvable(
      fmt::format("this needs a list of states, but `{}` is continuous", variable.name),
      "`discretize(model, n)` rounds it to n steps");
}

WeightedStates starting_states(const model::FlatModel& model, const Group& group,
                               const Start& start, const Layout& layout, const Limits& limits) {
  WeightedStates states(layout.words());
  std::vector<Word> packed(layout.words());
  for (const auto& [system_state, chance] : start) {
    for (std::size_t entry = 0; entry < group.variables.size(); ++entry) {
      const auto variable = static_cast<std::size_t>(group.variables[entry]);
      layout.set(packed.data(), entry, variable < system_state.size() ? system_state[variable] : 0);
    }
    states.add(packed.data(), chance);
  }
  if (!start.empty()) return states;

  double count = 1;
  for (const int index : group.variables) {
    const model::Variable& variable = model.variables[index];
    if (variable.initial_law) throw_continuous(variable);
    count *= static_cast<double>(variable.initial.size());
  }
  limits.check_states(static_cast<std::size_t>(std::min(count, 1e18)));
  states.add(packed.data(), 1);
  for (std::size_t entry = 0; entry < group.variables.size(); ++entry) {
    const auto& initial = model.variables[group.variables[entry]].initial;
    for (std::size_t i = 0, known = states.size(); i < known; ++i) {
      for (std::size_t other = 1; other < initial.size(); ++other) {
        states.add_copy(i, states.weight(i) * initial[other].second);
        layout.set(states[states.size() - 1], entry, initial[other].first);
      }
      layout.set(states[i], entry, initial[0].first);
      states.weight(i) *= initial[0].second;
    }
  }
  return states;
}

StateSpace::StateSpace(const model::FlatModel& model, Exploration exploration, const Limits& limits)
    : model_(model),
      exploration_(std::move(exploration)),
      layout_(model, variables()),
      states_(layout_.words()) {
  chain_.discrete = model.time == model::Time::Discrete;
  explore(limits);
}

model::State StateSpace::positions(std::size_t state) const {
  model::State unpacked;
  layout_.unpack(states_[state], unpacked);
  return unpacked;
}

std::optional<StateIndex> StateSpace::find(std::span<const model::StatePosition> positions) const {
  return states_.find(layout_.pack(positions).data());
}

std::vector<double> StateSpace::values_of(model::TermId term) const {
  model::Evaluator evaluator(*model_.terms, {&term, 1}, variables());
  model::State unpacked;
  std::vector<double> values(size(), std::numeric_limits<double>::quiet_NaN());
  if (layout_.words() == 1 && size() > 4 * BatchEvaluator::kWidth) {
    BatchEvaluator batches(*model_.terms, {&term, 1}, variables());
    evaluate_in({states_[0], size()}, layout_, batches, values.data());
  }
  for (std::size_t state = 0; state < size(); ++state) {
    if (!std::isnan(values[state])) continue;
    layout_.unpack(states_[state], unpacked);
    evaluator.run(unpacked);
    values[state] = evaluator[0];
    if (std::isnan(values[state])) model_.raise(evaluator.fault(0), variables(), unpacked);
  }
  return values;
}

Tally StateSpace::tally(std::span<const model::TermId> amounts, const Limits& limits) const {
  constexpr std::size_t kFewStates = 2000;
  if (size() > kFewStates) {
    if (const auto term = amount_per_time(model_, exploration_, amounts)) return {values_of(*term)};
  }
  Stepper stepper(model_, exploration_.group, layout_, limits, amounts, exploration_.stop);
  WeightedStates states =
      starting_states(model_, exploration_.group, exploration_.start, layout_, limits);
  Tally tally{std::vector<double>(size()), stepper.settle(states)};
  for (std::size_t state = 0; state < size(); ++state) {
    if (!stopped_[state]) tally.per_time[state] = stepper.step(states_[state], states);
  }
  return tally;
}

}  // namespace relc::statespace
