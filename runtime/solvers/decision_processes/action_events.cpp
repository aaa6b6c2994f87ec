#include "runtime/solvers/decision_processes/action_events.h"

#include <map>

namespace relc::decision_processes {
namespace {

using model::Action;
using model::Event;
using model::Op;
using model::TermId;
using model::TermPool;
using Trigger = model::Timing::Kind;

class ActionEvents {
 public:
  ActionEvents(ControlledModel& result, std::optional<std::size_t> period_end)
      : result_(result),
        model_(result.model),
        pool_(*model_.terms),
        actions_(result.actions),
        running_(model_.variables[result.running].term),
        period_end_(period_end) {}

  void add_events(Choice choice) {
    Event attempt;
    attempt.span = model_.span;
    attempt.component = result_.running;
    attempt.source = code_of(choice);
    attempt.timing.kind = Trigger::Prob;
    if (choice == kWait) {
      attempt.assignments = {result_.set_running(kUndecided)};
      if (model_.time == model::Time::Discrete && !period_end_) add(choice, std::move(attempt));
      return;
    }
    const Action& action = actions_[choice - 1];
    attempt.name = action.name;
    attempt.span = action.span;
    attempt.cost = action.cost;
    if (action.timing) return add_timed(choice, action, std::move(attempt));
    if (action.guard != TermPool::kZero) return add_period(choice, action, std::move(attempt));
    // It is kept so that its frequency can be asked for.
    Event never{action.name, action.span};
    never.guard = TermPool::kZero;
    add(choice, std::move(never));
  }

 private:
  // After an attempt that may fail has succeeded, and before its `set` is carried out.
  TermId success_code(Choice choice) { return pool_.constant(code_of(choice) + actions_.size()); }

  model::Assignment deferred(model::Assignment assignment) {
    const auto [known, is_new] = waiting_place_.emplace(assignment.variable, 0);
    if (is_new) {
      const model::Variable variable = model_.variables[assignment.variable];
      known->second =
          add_hidden_variable(model_, variable.name + ".next",
                              variable.order->high() - variable.order->low() +
                                  (variable.order->is_named() ? variable.order->size() : 1));
      const TermId next = model_.variables[known->second].term;
      const TermId position =
          pool_.if_else(pool_.make(Op::Less, {TermPool::kZero, next}),
                        pool_.make(Op::Sum, {next, pool_.constant(-1)}), variable.term);
      auto& at_end = model_.events[period_end_.value_or(0)].assignments;
      at_end.push_back({assignment.variable, {{position}}});
      at_end.push_back({known->second, {{TermPool::kZero}}});
    }
    assignment.variable = known->second;
    for (model::Outcome& outcome : assignment.outcomes) {
      outcome.position = pool_.make(Op::Sum, {outcome.position, TermPool::kOne});
    }
    return assignment;
  }

  TermId is_running(TermId code) { return pool_.make(Op::Equal, {running_, code}); }

  void add(Choice choice, Event event) {
    result_.choices[choice].events.push_back(static_cast<int>(model_.events.size()));
    model_.events.push_back(std::move(event));
  }

  void add_period(Choice choice, const Action& action, Event attempt) {
    if (!period_end_) attempt.assignments = {result_.set_running(kUndecided)};
    Event success = attempt;
    success.timing.intensity = action.success;
    for (const model::Assignment& assignment : action.assignments) {
      success.assignments.push_back(period_end_ ? deferred(assignment) : assignment);
    }
    add(choice, std::move(success));
    attempt.timing.intensity = action.failure;
    if (attempt.timing.intensity != TermPool::kZero) add(choice, std::move(attempt));
  }

  void add_timed(Choice choice, const Action& action, Event attempt) {
    attempt.timing = action.timing.value_or(model::Timing{});
    attempt.is_instant_action = takes_no_time(action);
    if (attempt.is_instant_action) {
      attempt.component.reset();
      attempt.source.reset();
      attempt.guard = is_running(pool_.constant(code_of(choice)));
    }
    const model::StatePosition next = attempt.is_instant_action ? code_of(kWait) : kUndecided;
    Event effect{"", action.span};
    effect.timing.kind = Trigger::Instant;
    effect.guard = is_running(success_code(choice));
    const bool certain = action.success == TermPool::kOne;
    Event& carrier = certain ? attempt : effect;
    carrier.assignments = action.assignments;
    carrier.assignments.push_back(result_.set_running(next));
    carrier.renewed = action.renewed;
    carrier.kept = action.kept;
    if (!certain) {
      attempt.assignments = {
          {result_.running,
           {{success_code(choice), action.success}, {pool_.constant(next), action.failure}}}};
    }
    attempt.renewed.push_back(result_.running);
    add(choice, std::move(attempt));
    if (!certain) add(choice, std::move(effect));
  }

  ControlledModel& result_;
  model::FlatModel& model_;
  TermPool& pool_;
  const std::vector<Action>& actions_;
  TermId running_;
  std::optional<std::size_t> period_end_;
  std::map<int, int> waiting_place_;  // of each variable's new state, until the period ends
};

}  // namespace

void add_action_events(ControlledModel& controlled, std::optional<std::size_t> period_end) {
  ActionEvents events(controlled, period_end);
  for (Choice choice = 0; choice < std::ssize(controlled.choices); ++choice)
    events.add_events(choice);
}

}  // namespace relc::decision_processes
