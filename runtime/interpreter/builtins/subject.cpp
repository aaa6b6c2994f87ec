#include "runtime/interpreter/builtins/subject.h"

#include <fmt/core.h>

#include <map>

#include "runtime/analysis/measures/state_list.h"
#include "runtime/interpreter/builtins/discounting.h"
#include "runtime/interpreter/builtins/imported_tree.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/interpreter/instantiate/instantiate.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {

SubjectPtr subject_of(eval::Interpreter& interpreter, const Value& value) {
  const auto* model = value.as<eval::ModelValue>();
  if (model == nullptr) {
    const bool is_law = value.kind() == eval::Kind::Law;
    eval::throw_expected(
        "a component or a system", value,
        is_law ? fmt::format("a component with this life is `Life({})`", eval::spell(value)) : "");
  }
  // In s => expected(S, x => x.a + s.a) the two must not be taken for the same state.
  // Nor may a model with shifted inputs be taken for the model itself.
  const bool is_apart =
      model->declaration != nullptr &&
      (!interpreter.shifted_inputs.empty() || (model->subject && model->subject->readers > 0));
  if (!model->subject || is_apart) {
    instantiate::Instantiation built = instantiate::instantiate(interpreter, *model);
    auto subject = std::make_shared<eval::Subject>(std::move(built.model), interpreter.limits(),
                                                   std::move(built.root), std::move(built.storage));
    if (is_apart) return subject;
    model->subject = std::move(subject);
  }
  return model->subject;
}

SubjectPtr subject_argument(const NativeCall& call, std::string_view parameter) {
  SubjectPtr subject = call.interpreter().at(
      call.span(parameter), [&] { return subject_of(call.interpreter(), call[parameter]); });
  return with_discounting(call, subject_in_time(call, call[parameter], std::move(subject)));
}

Value derived_model(SubjectPtr subject) {
  eval::ModelValue value{subject->analysis.model().name};
  value.subject = std::move(subject);
  return value;
}

Value system_state_value(const model::FlatModel& model,
                         std::span<const model::StatePosition> state) {
  if (measures::is_component(model)) return eval::state_value(model.variables[0].order, state[0]);
  List states;
  for (std::size_t i = 0; i < state.size(); ++i)
    states.push_back(eval::state_value(model.variables[i].order, state[i]));
  return states;
}

model::State to_system_state(const model::FlatModel& model, const Value& value) {
  const std::size_t count = model.visible_count();
  const List states = value.is_collection() ? eval::items_of(value) : List{value};
  if (states.size() != count) {
    std::vector<std::string> names;
    for (std::size_t i = 0; i < count; ++i) names.push_back(model.variables[i].name);
    throw Error(fmt::format("a state of `{}` is a list of {}, but this is {}", model.name,
                            counted(count, "state"), eval::describe(value)),
                "give one for each of " + quoted_list(names));
  }
  model::State state;
  for (std::size_t i = 0; i < count; ++i) {
    const model::Variable& variable = model.variables[i];
    state.push_back(eval::to_position(*variable.order, states[i],
                                      measures::is_component(model) ? model.name : variable.name));
  }
  return state;
}

measures::Start to_start(eval::Context& context, const model::FlatModel& model,
                         const Value& value) {
  const auto* map = value.as<eval::Map>();
  const auto* repeated = value.as<eval::OpenCollection>();
  measures::Start start;
  if (map == nullptr && repeated == nullptr) {
    const auto* list = value.as<List>();
    if (list == nullptr || !measures::is_component(model) || list->size() == 1) {
      return {{to_system_state(model, value), 1.0}};
    }
    for (const auto& [position, chance] :
         instantiate::fixed_distribution(context, model.variables[0].order, value, model.name)) {
      start.emplace_back(model::State{position}, chance);
    }
    return start;
  }
  const List& states = map != nullptr ? map->keys() : repeated->keys;
  const std::vector<double> chances =
      instantiate::checked_chances(context, map != nullptr ? map->values() : repeated->items);
  std::map<model::State, double> by_state;
  for (std::size_t i = 0; i < states.size(); ++i)
    by_state[to_system_state(model, states[i])] += chances[i];
  std::erase_if(by_state, [](const auto& entry) { return entry.second == 0; });
  return {by_state.begin(), by_state.end()};
}

double to_level(const eval::Context& context, const model::FlatModel& model, const Value& value) {
  const auto* symbol = value.as<eval::Symbol>();
  if (symbol == nullptr) return eval::to_number(context, value).value;
  model::OrderPtr names = model.level_names;
  // A component's states name its levels, unless its own `structure` says otherwise.
  if (!names && measures::is_component(model) && model.units[0].level_is_height)
    names = model.variables[0].order;
  if (const auto position = names ? names->find(symbol->name) : std::nullopt)
    return names->height(*position);
  throw Error(fmt::format("`{}` is not a level of `{}`", symbol->name, model.name),
              names && names->is_named() ? "its levels are " + quoted_list(names->names())
                                         : "its levels are numbers");
}

void require_waiting_allowed(const model::FlatModel& model) {
  if (!model.may_always_wait()) {
    throw Error(
        fmt::format("`{}` may not wait in every state, so its measures depend on a policy",
                    model.name),
        fmt::format("measure `under({0}, policy)`, for instance with `optimal_policy({0}).policy`",
                    model.name));
  }
}

}  // namespace relc::builtins
