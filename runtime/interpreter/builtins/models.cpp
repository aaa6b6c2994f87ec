// What a model is, as against how it behaves.

#include "runtime/analysis/measures/state_list.h"
#include "runtime/interpreter/builtins/control.h"
#include "runtime/interpreter/eval/annotations.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/model/flat/evaluator.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::builtins {
namespace {

Value list_states(const NativeCall& call) {
  List states;
  if (const auto order = call["model"].shared<model::Order>()) {
    for (int position = 0; position < order->size(); ++position)
      states.push_back(eval::state_value(order, position));
    return states;
  }
  const SubjectPtr subject = subject_argument(call, "model");
  auto listed = states_with_actions(call, "model");
  if (!listed) listed = measures::state_list(subject->analysis);
  for (const model::State& state : *listed) {
    states.push_back(system_state_value(subject->analysis.model(), state));
  }
  return states;
}

Value list_parts(const NativeCall& call) {
  const SubjectPtr subject = subject_argument(call, "model");
  const model::FlatModel& model = subject->analysis.model();
  List names;
  for (std::size_t i = 0, count = model.visible_count(); i < count; ++i)
    names.emplace_back(model.variables[i].name);
  return names;
}

Value state_count(const NativeCall& call) {
  const SubjectPtr subject = subject_argument(call, "model");
  if (const auto listed = states_with_actions(call, "model")) return Value::exact(listed->size());
  const double count = measures::reachable_state_count(subject->analysis);
  const auto roundings = static_cast<double>(subject->analysis.groups().size());
  return Number{count, 0, count > 0x1p53 ? count * roundings * kRoundoff : 0};
}

Value generator(const NativeCall& call) {
  const SubjectPtr subject = subject_argument(call, "model");
  const double doubt = subject->analysis.model().input_error + 8 * kRoundoff;
  List rows;
  for (const measures::Vector& row : measures::generator_matrix(subject->analysis)) {
    List entries;
    for (const double entry : row)
      entries.emplace_back(Number{entry, 0, is_whole(entry) ? 0 : doubt * std::abs(entry)});
    rows.emplace_back(std::move(entries));
  }
  auto legend = std::make_shared<eval::Legend>(eval::Legend{"matrix"});
  for (const model::State& state : measures::state_list(subject->analysis)) {
    legend->labels.push_back(
        eval::spell(system_state_value(subject->analysis.model(), state), state.size()));
  }
  return eval::with_legend(rows, legend);
}

// Like to_system_state, but a continuous part takes any level in its range.
std::vector<double> point_in(const NativeCall& call, const model::FlatModel& model) {
  const Value& given = call["system_state"];
  const List entries = given.is_collection() ? eval::items_of(given) : List{given};
  if (entries.size() != model.visible_count()) to_system_state(model, given);
  std::vector<double> point(model.variables.size());
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const model::Variable& variable = model.variables[i];
    const model::Order& order = *variable.order;
    const bool continuous = order.kind() == model::Order::Kind::Continuous;
    const double level = entries[i].number().value;
    const bool inside =
        continuous && entries[i].is_numeric() && level >= order.low() && level <= order.high();
    point[i] = inside ? level : eval::to_position(order, entries[i], variable.name);
  }
  return point;
}

Value structure_at(const NativeCall& call) {
  const SubjectPtr subject = subject_argument(call, "S");
  const model::FlatModel& model = subject->analysis.model();
  const std::vector<double> point =
      call.interpreter().at(call.span("system_state"), [&] { return point_in(call, model); });
  auto variables = first_numbers<int>(point.size());
  const model::TermId level = model.required_level();
  model::Evaluator evaluator(*model.terms, {&level, 1}, variables);
  evaluator.run(point);
  if (std::isnan(evaluator[0])) throw Error(evaluator.fault(0));
  return eval::level_value(model.level_names, evaluator[0]);
}

}  // namespace

void bind_models(eval::NativeTable& table) {
  table["states"] = {list_states};
  table["parts"] = {list_parts};
  table["state_count"] = {state_count};
  table["generator"] = {generator};
  table["structure_at"] = {structure_at};
}

}  // namespace relc::builtins
