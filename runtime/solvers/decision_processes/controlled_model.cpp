#include "runtime/solvers/decision_processes/controlled_model.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "runtime/model/flat/rewriting.h"
#include "runtime/solvers/decision_processes/action_events.h"

namespace relc::decision_processes {
namespace {

using model::Action;
using model::Event;
using model::Op;
using model::TermId;
using model::TermPool;
using Trigger = model::Timing::Kind;

bool stops_its_unit(const Action& action) {
  return !action.continues_wear && !takes_no_time(action);
}

class Controller {
 public:
  explicit Controller(ControlledModel& result)
      : result_(result), model_(result.model), pool_(*model_.terms), actions_(result.actions) {}

  void run() {
    if (model_.time == model::Time::Static) model_.time = model::Time::Discrete;
    result_.running = add_hidden_variable(model_, "action", 1 + 2.0 * actions_.size());
    running_ = model_.variables[result_.running].term;
    list_choices();
    read_flags_from_code();
    gate_costs();
    for (std::size_t i = model_.events.size(); i-- > 0;) {
      const Event& event = model_.events[i];
      if (event.timing.kind != Trigger::Prob || event.component || period_end_) continue;
      period_end_ = i + 1;
    }
    if (period_end_) insert_period_end();
    gate_events();
    result_.own_events = static_cast<int>(model_.events.size());
    add_action_events(result_, period_end_);
    for (int index = 0; index < std::ssize(model_.variables); ++index) {
      const std::vector<int>& flags = result_.stopped_flags;
      if (std::count(flags.begin(), flags.end(), index) == 0) result_.variables.push_back(index);
    }
    for (model::Unit& unit : model_.units) {
      unit.may_wait = TermPool::kOne;
      unit.stopped.reset();
    }
  }

 private:
  // A term that is `of_action` of the running action, and `otherwise` where none runs.
  TermId by_action(TermId otherwise, const std::function<TermId(const Action&)>& of_action) {
    std::vector<TermId> table{running_, otherwise, otherwise};
    for (const Action& action : actions_) table.push_back(of_action(action));
    for (std::size_t i = 0; i < actions_.size(); ++i) table.push_back(table[3 + i]);
    return pool_.make(Op::Select, std::move(table));
  }

  TermId unless_running(const std::function<bool(const Action&)>& holds_up) {
    return by_action(TermPool::kOne, [&](const Action& action) {
      return holds_up(action) ? TermPool::kZero : TermPool::kOne;
    });
  }

  bool is_inside(int unit, int outer) const {
    while (unit > outer) unit = model_.units[unit].parent;
    return unit == outer;
  }

  void list_choices() {
    std::vector<TermId> may_wait;
    for (const model::Unit& unit : model_.units) {
      may_wait.push_back(unit.may_wait);
      if (unit.stopped) result_.stopped_flags.push_back(*unit.stopped);
    }
    model::TermPlaces places;
    places.add(actions_);
    std::unordered_map<TermId, TermId> at_rest;
    for (const int flag : result_.stopped_flags) {
      at_rest[model_.variables[flag].term] = TermPool::kZero;
    }
    places.substitute(pool_, at_rest);
    result_.choices = {{"wait", result_.at_rest(pool_.make(Op::And, std::move(may_wait)))}};
    for (const Action& action : actions_) {
      result_.choices.push_back({action.name, action.guard, takes_no_time(action)});
      if (stops_its_unit(action)) {
        result_.choices.back().stopped_flag = model_.units[action.unit].stopped;
      }
    }
  }

  void read_flags_from_code() {
    std::unordered_map<TermId, TermId> flags;
    model::TermPlaces places;
    for (int index = 0; index < std::ssize(model_.units); ++index) {
      model::Unit& unit = model_.units[index];
      places.add(unit.own_cost, unit.level);
      if (!unit.stopped) continue;
      flags[model_.variables[*unit.stopped].term] =
          by_action(TermPool::kZero, [&](const Action& action) {
            return action.unit == index && stops_its_unit(action) ? TermPool::kOne
                                                                  : TermPool::kZero;
          });
    }
    places.add(model_.level, model_.utility, model_.events);
    places.substitute(pool_, flags);
  }

  void gate_costs() {
    for (int unit = 0; unit < std::ssize(model_.units); ++unit) {
      model_.units[unit].own_cost = paid_cost(unit);
    }
    const TermId of_action = by_action(TermPool::kZero, [](const Action& action) {
      return takes_no_time(action) ? TermPool::kZero : action.cost_rate;
    });
    model_.units[0].own_cost = pool_.make(Op::Sum, {model_.units[0].own_cost, of_action});
    std::vector<TermId> costs;
    for (const model::Unit& unit : model_.units) costs.push_back(unit.own_cost);
    model_.cost = pool_.make(Op::Sum, std::move(costs));
  }

  TermId paid_cost(int unit) {
    const TermId paid = unless_running([&](const Action& action) {
      return is_inside(unit, action.unit) && !action.continues_cost && !takes_no_time(action);
    });
    return pool_.if_else(paid, model_.units[unit].own_cost, TermPool::kZero);
  }

  // The events of a discrete model follow its transitions, and an action's `set` overrides both.
  // So its new states wait in hidden variables, for a last event of the period to put in place.
  void insert_period_end() {
    Event end;
    end.span = model_.span;
    end.timing.kind = Trigger::Prob;
    end.assignments = {result_.set_running(kUndecided)};
    model_.events.insert(model_.events.begin() + *period_end_, std::move(end));
    for (model::Unit& unit : model_.units) {
      for (int& event : unit.events) event += event >= static_cast<int>(*period_end_) ? 1 : 0;
    }
  }

  bool holds_up(const Action& action, const Event& event, int owner) const {
    if (!stops_its_unit(action) || !is_inside(owner, action.unit)) return false;
    const auto continues = [&](int variable) {
      return std::count(action.continuing.begin(), action.continuing.end(), variable) > 0;
    };
    const std::vector<int>& own = model_.units[owner].variables;
    if (action.continuing.empty()) return true;
    if (!own.empty() && std::all_of(own.begin(), own.end(), continues)) return false;
    return event.assignments.empty() ||
           !std::all_of(event.assignments.begin(), event.assignments.end(),
                        [&](const model::Assignment& one) { return continues(one.variable); });
  }

  void gate_events() {
    std::vector<int> owner(model_.events.size(), -1);
    for (int unit = 0; unit < std::ssize(model_.units); ++unit) {
      for (const int event : model_.units[unit].events) owner[event] = unit;
    }
    for (int index = 0; index < std::ssize(owner); ++index) {
      Event& event = model_.events[index];
      const bool timed = event.timing.kind != Trigger::Instant;
      const auto held_by = [&](const Action& action) {
        return timed && owner[index] >= 0 && holds_up(action, event, owner[index]);
      };
      result_.choices[kWait].events.push_back(index);
      for (std::size_t i = 0; i < actions_.size(); ++i) {
        const bool can_fire = takes_no_time(actions_[i]) ? !timed : !held_by(actions_[i]);
        if (can_fire) result_.choices[1 + i].events.push_back(index);
      }
      if (!timed) continue;
      const TermId moves = unless_running(held_by);
      if (event.timing.kind == Trigger::After) {
        event.timing.speed = pool_.if_else(moves, event.timing.speed, TermPool::kZero);
      } else {
        event.guard = pool_.make(Op::And, {event.guard, moves});
      }
      if (model_.time != model::Time::Continuous) continue;
      event.assignments.push_back(result_.set_running(kUndecided));
      event.renewed.push_back(result_.running);
    }
  }

  ControlledModel& result_;
  model::FlatModel& model_;
  TermPool& pool_;
  std::vector<Action>& actions_;
  TermId running_ = 0;
  std::optional<std::size_t> period_end_;  // its place among the events, if the model needs one
};

}  // namespace

TermId ControlledModel::at_rest(TermId term) const {
  std::unordered_map<TermId, TermId> cleared;
  for (const int flag : stopped_flags) cleared[model.variables[flag].term] = TermPool::kZero;
  return model::substitute(*model.terms, {&term, 1}, cleared).front();
}

Diagnostic ControlledModel::forbidden(Choice choice) const {
  if (choice == kWait) {
    return {Severity::Error,
            {},
            fmt::format("the policy waits, but `{}` may not wait", model.name),
            "a state that the policy leaves out waits; name an action for it"};
  }
  return {Severity::Error,
          {},
          fmt::format("the policy picks `{}`, which is not allowed", choices[choice].name),
          "the action's `when` does not hold there"};
}

std::string ControlledModel::describe(std::span<const model::StatePosition> state) const {
  if (model.units.size() == 1 && model.visible_count() == 1) {
    return "state " + model.variables[0].order->state_name(state[0]);
  }
  return "the state where " + model.describe(std::span(variables).first(state.size()), state);
}

int add_hidden_variable(model::FlatModel& model, std::string name, double most) {
  const int index = static_cast<int>(model.variables.size());
  model.variables.push_back({std::move(name),
                             model::Variable::Role::Hidden,
                             model::Order::integers(0, most, true),
                             model.terms->variable(index, {0, most}),
                             {{0, 1.0}},
                             nullptr,
                             model.span});
  return index;
}

ControlledModel controlled(model::FlatModel original) {
  ControlledModel result;
  result.actions = std::move(original.actions);
  original.actions.clear();
  result.model = std::move(original);
  Controller(result).run();
  return result;
}

}  // namespace relc::decision_processes
