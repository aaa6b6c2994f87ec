#include "runtime/interpreter/builtins/control.h"

#include <fmt/core.h>

#include <unordered_map>

#include "runtime/analysis/measures/state_list.h"
#include "runtime/interpreter/eval/split.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/interpreter/instantiate/instantiate.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {
namespace {

using decision_processes::Choice;

class PolicyReader {
 public:
  PolicyReader(eval::Interpreter& interpreter, const Control& control)
      : interpreter_(interpreter), control_(control), model_(control.controlled.model) {
    for (const decision_processes::ChoiceRule& choice : control.controlled.choices) {
      choices_.emplace(choice.name, names_.size());
      names_.push_back(choice.name);
    }
  }

  model::TermId of_function(const Value& function) const {
    if (control_.root.is_none()) {
      throw Error(fmt::format("a function cannot see the parts of `{}`", model_.name));
    }
    model::TermPool& pool = *model_.terms;
    return control_.controlled.at_rest(
        eval::term_by_cases(interpreter_, pool, interpreter_.call(function, {control_.root}),
                            [&](const Value& one) { return pool.constant(choice_of(one)); }));
  }

  model::TermId of_map(const eval::Map& map) const {
    decision_processes::PolicyTable table;
    for (std::size_t i = 0; i < map.size(); ++i) {
      table.emplace_back(to_system_state(model_, map.keys()[i]), choice_of(map.values()[i]));
    }
    return of_table(std::move(table));
  }

  model::TermId of_list(const List& actions, std::vector<model::State> states) const {
    if (actions.size() != states.size()) {
      throw Error(fmt::format("`{}` has {}, but this policy lists {}", model_.name,
                              counted(states.size(), "state"), counted(actions.size(), "action")),
                  "a map such as `[0: replace]` may leave out the states that wait");
    }
    decision_processes::PolicyTable table;
    for (std::size_t i = 0; i < states.size(); ++i) {
      table.emplace_back(std::move(states[i]), choice_of(actions[i]));
    }
    return of_table(std::move(table));
  }

 private:
  model::TermId of_table(decision_processes::PolicyTable table) const {
    decision_processes::check_named_actions(control_.controlled, table);
    return decision_processes::policy_term(model_, std::move(table), interpreter_.limits());
  }

  Choice choice_of(const Value& value) const {
    const auto* symbol = value.as<eval::Symbol>();
    if (symbol == nullptr) {
      eval::throw_expected("an action", value, "the choices are " + quoted_list(names_));
    }
    const auto known = choices_.find(symbol->name);
    if (known != choices_.end()) return known->second;
    throw Error(fmt::format("`{}` has no action `{}`", model_.name, symbol->name),
                hint_for(symbol->name));
  }

  std::string hint_for(const std::string& name) const {
    for (const std::string& known : names_) {
      if (known.ends_with("." + name)) {
        return fmt::format("a part's action is written as in `{}.{}`", model_.name, known);
      }
      if (known.starts_with(name + "["))
        return fmt::format("name one of the family, as in `{}`", known);
    }
    return did_you_mean(name, names_, "the choices are " + quoted_list(names_));
  }

  eval::Interpreter& interpreter_;
  const Control& control_;
  const model::FlatModel& model_;
  std::unordered_map<std::string, Choice> choices_;
  std::vector<std::string> names_;
};

std::vector<model::State> listed_states(const decision_processes::DecisionSpace& space) {
  std::vector<model::State> states(space.listed_count());
  for (std::size_t place = 0; place < states.size(); ++place) states[place] = space.listed(place);
  return states;
}

ControlPtr make_control(eval::Interpreter& interpreter, const eval::ModelValue& value,
                        const eval::Subject& subject) {
  const model::FlatModel& waiting = subject.analysis.model();
  const auto control_of = [&](model::FlatModel model, Value root,
                              std::shared_ptr<const void> storage) {
    // A state that allows nothing is a fault of the declaration, not of the call.
    if (value.declaration != nullptr && value.declaration->name_span.is_users()) {
      model.span = value.declaration->name_span;
    }
    return std::make_shared<Control>(Control{decision_processes::controlled(std::move(model)),
                                             std::move(root), std::move(storage)});
  };
  if (waiting.actions.empty()) return control_of(waiting, subject.root, subject.storage);
  if (value.declaration == nullptr) {
    throw Error(fmt::format("the actions of `{}` cannot be run", waiting.name),
                "use the model that it was made from");
  }
  instantiate::Instantiation built =
      instantiate::instantiate(interpreter, value, instantiate::Purpose::RunningActions);
  return control_of(std::move(built.model), std::move(built.root), std::move(built.storage));
}

}  // namespace

ControlPtr control_argument(const NativeCall& call, std::string_view parameter) {
  const SubjectPtr subject = subject_argument(call, parameter);
  if (!subject->control) {
    subject->control = call.interpreter().at(call.span(parameter), [&] {
      return make_control(call.interpreter(), *call[parameter].as<eval::ModelValue>(), *subject);
    });
  }
  return subject->control;
}

std::vector<model::State> states_under_any_policy(const Control& control, const Limits& limits) {
  const model::FlatModel& model = control.controlled.model;
  if (!measures::is_component(model) || !model.variables[0].order->is_finite()) {
    // With a discount no stay is endless, and the states are the same.
    return listed_states(decision_processes::DecisionSpace(control.controlled, {1, 1}, limits));
  }
  limits.check_list_length(model.variables[0].order->size());
  std::vector<model::State> states(model.variables[0].order->size());
  for (int position = 0; position < std::ssize(states); ++position) states[position] = {position};
  return states;
}

std::optional<std::vector<model::State>> states_with_actions(const NativeCall& call,
                                                             std::string_view parameter) {
  const SubjectPtr subject = subject_argument(call, parameter);
  measures::Analysis& analysis = subject->analysis;
  const model::FlatModel& model = analysis.model();
  if (model.actions.empty() || measures::is_component(model)) return std::nullopt;
  double combinations = 1;
  for (std::size_t i = 0; i < model.visible_count(); ++i)
    combinations *= model.variables[i].order->size();
  if (model.may_always_wait() && measures::reachable_state_count(analysis) == combinations) {
    return std::nullopt;
  }
  return states_under_any_policy(*control_argument(call, parameter), analysis.limits());
}

model::TermId to_policy_term(eval::Interpreter& interpreter, const Control& control,
                             const Value& policy, const decision_processes::DecisionSpace* space) {
  const PolicyReader reader(interpreter, control);
  if (policy.kind() == eval::Kind::Function) return reader.of_function(policy);
  if (policy.kind() == eval::Kind::Open) {
    return to_policy_term(interpreter, control, eval::settle(interpreter, policy), space);
  }
  if (const auto* map = policy.as<eval::Map>()) {
    if (map->role != "policy") return reader.of_map(*map);
    const Value* schedule = map->find(std::string("schedule"));
    if (schedule == nullptr) {
      return to_policy_term(interpreter, control, *map->find(std::string("policy")), space);
    }
    throw Error("this policy changes from period to period",
                "its `.policy` is that of the first period");
  }
  const auto* list = policy.as<List>();
  if (list == nullptr) {
    eval::throw_expected("a policy", policy,
                         "give an action for each state, as in `[0: replace]`, or a function such "
                         "as `s => if s.state <= 1 then replace else wait`");
  }
  if (list->empty()) return model::TermPool::kZero;
  return reader.of_list(*list, space != nullptr
                                   ? listed_states(*space)
                                   : states_under_any_policy(control, interpreter.limits()));
}

}  // namespace relc::builtins
