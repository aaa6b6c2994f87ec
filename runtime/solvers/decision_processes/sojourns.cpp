#include "runtime/solvers/decision_processes/sojourns.h"

#include <algorithm>
#include <cmath>

#include "runtime/model/flat/slice.h"

namespace relc::decision_processes {
namespace {

using When = model::Timing::Kind;

std::vector<model::TermId> guards_of(const ControlledModel& controlled) {
  std::vector<model::TermId> guards;
  for (const ChoiceRule& choice : controlled.choices) guards.push_back(choice.allowed);
  return guards;
}

}  // namespace

Sojourns::Sojourns(const ControlledModel& controlled, double killing, const Limits& limits)
    : controlled_(controlled),
      model_(controlled.model),
      killing_(killing),
      limits_(limits),
      layout_(model_, controlled.variables),
      running_entry_(
          std::find(controlled.variables.begin(), controlled.variables.end(), controlled.running) -
          controlled.variables.begin()),
      guards_(*model_.terms, guards_of(controlled), controlled.variables),
      compiled_(controlled.choices.size()),
      beginnings_(layout_.words()),
      stay_(layout_.words()),
      part_(layout_.words()) {
  bool has_laws = false;
  for (const model::Event& event : model_.events) {
    costs_.push_back(event.cost);
    has_laws |= event.timing.kind == When::After;
    if (event.timing.kind != When::Calendar) continue;
    throw Error(event.span,
                "with an event by the calendar, the best action would depend on the date",
                "a policy sees only the state: count the periods in a part of a discrete-time "
                "model, or compare given policies with `expected_cost(under(...))`");
  }
  const std::vector<bool> remembers = model::clocks_with_memory(model_);
  if (const auto clock = std::ranges::find(remembers, true); clock != remembers.end()) {
    throw Error(
        model_.events[clock - remembers.begin()].span,
        "`keeping` gives this clock a memory, so the best action would depend on its age",
        "a policy sees only the state: compare given policies with `expected_cost(under(...))`");
  }
  if (has_laws) general_.emplace(controlled, layout_, costs_, killing, limits);
}

const std::vector<Choice>& Sojourns::allowed(const Word* state) {
  layout_.unpack(state, positions_);
  guards_.run(positions_);
  allowed_.clear();
  for (Choice choice = 0; choice < std::ssize(compiled_); ++choice) {
    if (std::isnan(guards_[choice])) {
      model_.raise(guards_.fault(choice), controlled_.variables, positions_);
    }
    if (guards_[choice] != 0) allowed_.push_back(choice);
  }
  return allowed_;
}

std::optional<Choice> Sojourns::choice_made(const Word* state) const {
  const model::StatePosition code = layout_.get(state, running_entry_);
  return code == kUndecided ? std::nullopt : std::optional(code - code_of(kWait));
}

statespace::Stepper& Sojourns::instants(Choice choice) {
  std::unique_ptr<Moves>& moves = compiled_[choice].instants;
  if (!moves) {
    statespace::Group group{controlled_.variables, controlled_.choices[choice].events};
    std::erase_if(group.events,
                  [&](int event) { return model_.events[event].timing.kind != When::Instant; });
    moves = std::make_unique<Moves>(model_, std::move(group), layout_, limits_, costs_);
  }
  return moves->stepper;
}

void Sojourns::clear_choices(WeightedStates& states) const {
  for (std::size_t i = 0; i < states.size(); ++i)
    layout_.set(states[i], running_entry_, kUndecided);
}

void Sojourns::run_from(const Word* state, Choice choice, Sojourn& result) {
  Compiled& compiled = compiled_[choice];
  if (!compiled.cost) {
    model::TermPool& pool = *model_.terms;
    compiled.cost.emplace(pool,
                          model::substitute(pool, {&model_.cost, 1},
                                            {{model_.variables[controlled_.running].term,
                                              pool.constant(code_of(choice))}}),
                          controlled_.variables);
  }
  if (general_) {
    general_->fill(state, choice, began_in_place_, result);
  } else {
    if (!compiled.moves) {
      compiled.moves = std::make_unique<Moves>(
          model_, statespace::Group{controlled_.variables, controlled_.choices[choice].events},
          layout_, limits_, costs_);
    }
    result.cost = compiled.moves->stepper.step(state, result.next);
    double rate = killing_;
    for (std::size_t i = 0; i < result.next.size(); ++i) rate += result.next.weight(i);
    result.duration = model_.time == model::Time::Discrete ? 1 : 1 / rate;
  }
  clear_choices(result.next);
  layout_.unpack(state, positions_);
  model::Evaluator& cost = *compiled.cost;
  cost.run(positions_);
  if (std::isnan(cost[0])) model_.raise(cost.fault(0), controlled_.variables, positions_);
  result.cost += cost[0];
}

void Sojourns::combine_beginnings(Choice choice, double lump) {
  stay_.next.truncate(0);
  stay_.cost = lump;
  stay_.duration = 0;
  for (std::size_t k = 0; k < beginnings_.size(); ++k) {
    run_from(beginnings_[k], choice, part_);
    if (std::isinf(part_.duration)) {
      // A jump to itself, at any rate, changes nothing.
      part_.next.add(beginnings_[k], 1);
      part_.duration = 1;
    }
    const double time = beginnings_.weight(k) * part_.duration;
    stay_.cost += time * part_.cost;
    stay_.duration += time;
    for (std::size_t i = 0; i < part_.next.size(); ++i) {
      stay_.next.add(part_.next[i], time * part_.next.weight(i));
    }
  }
  stay_.cost /= stay_.duration;
  for (std::size_t i = 0; i < stay_.next.size(); ++i) stay_.next.weight(i) /= stay_.duration;
}

const Sojourn& Sojourns::stay(const Word* state, Choice choice) {
  beginnings_.truncate(0);
  beginnings_.add(state, 1);
  layout_.set(beginnings_[0], running_entry_, code_of(choice));
  const double lump = instants(choice).settle(beginnings_);
  const bool instant = controlled_.choices[choice].is_instant;
  began_in_place_ = !instant && lump == 0 && beginnings_.size() == 1;
  for (std::size_t entry = 0; began_in_place_ && entry < layout_.entries(); ++entry) {
    began_in_place_ =
        entry == running_entry_ || layout_.get(state, entry) == layout_.get(beginnings_[0], entry);
  }
  if (began_in_place_) {
    run_from(beginnings_[0], choice, stay_);
  } else {
    combine_beginnings(instant ? kWait : choice, lump);
  }
  clear_choices(beginnings_);
  return stay_;
}

}  // namespace relc::decision_processes
