#include "runtime/interpreter/builtins/imported_tree.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "runtime/interpreter/builtins/openpsa/event_law.h"
#include "runtime/support/base/sequences.h"

namespace relc::builtins {
namespace {

// Given a `t`, these need only each event's probability then.
constexpr std::array kOfMoment{"availability",        "unavailability", "state_probabilities",
                               "level_probabilities", "probability",    "expected",
                               "expected_utility",    "expected_cost",  "birnbaum",
                               "criticality",         "griffith",       "fussell_vesely",
                               "risk_achievement",    "risk_reduction", "cut_sets",
                               "cut_importance",      "bounds",         "utility_bounds"};
// These need only each event's probability and frequency at each time.
constexpr std::array kOfAverages{"mean_availability",
                                 "mean_unavailability",
                                 "total_utility",
                                 "total_cost",
                                 "frequency",
                                 "failure_frequency",
                                 "expected_failures",
                                 "mean_up_time",
                                 "mean_down_time",
                                 "mtbf",
                                 "two_state",
                                 "pfd",
                                 "pfh"};
// These need whole histories, as does any other function that is given a `t`.
constexpr std::array kOfHistories{"mttf",
                                  "mttf_bounds",
                                  "total_utility_bounds",
                                  "time_to_failure",
                                  "passage",
                                  "up_time",
                                  "down_time",
                                  "cycle_time",
                                  "sojourn_times",
                                  "failure_states",
                                  "quasi_stationary",
                                  "restricted_stationary",
                                  "ergodic_exit",
                                  "barlow_proschan",
                                  "ageing",
                                  "generator",
                                  "uniformize",
                                  "monotone",
                                  "up_down",
                                  "reversible",
                                  "dominated",
                                  "rh_monotone",
                                  "complete_repair_optimal",
                                  "best_restart"};

bool is_chain_export(const NativeCall& call) {
  return call.name() == "exported" &&
         (call.text("format") == "prism" || call.text("format") == "mtx");
}

const eval::ModelValue* tree_in_time(const Value& value) {
  const auto* model = value.as<eval::ModelValue>();
  if (model == nullptr || model->declaration == nullptr) return nullptr;
  const std::vector<ir::Binding>& bindings = model->declaration->body.scope.bindings;
  return !bindings.empty() && bindings.back().name == "moving events" ? model : nullptr;
}

SubjectPtr with_mission_time(eval::Interpreter& interpreter, const eval::ModelValue& tree,
                             const Value& time) {
  return subject_of(
      interpreter,
      interpreter.call(eval::ModelValue{tree.name, tree.declaration, tree.frame}, {time}));
}

// A share of a law moves as a part that has the law with that chance, and otherwise never fails.
// That gives each moment's probability and frequency. Only for an event that cannot end does it
// give the histories too, and even then the file's shares are not meant to hold for ever.
void require_laws(const NativeCall& call, const eval::Map& events) {
  const bool is_averaged = is_one_of(call.name(), kOfAverages) || is_one_of(call.name(), kOfMoment);
  const bool has_end = call.has("t") || is_chain_export(call);
  for (std::size_t i = 0; i < events.size(); ++i) {
    const std::string& event = eval::to_text(events.keys()[i]);
    const builtins::openpsa::EventLaw law =
        builtins::openpsa::law_of(event, events.values()[i], Number{1});
    if (is_one_of(call.name(), kOfAverages) && !has_end && law.share.value > 0 && !law.recovers()) {
      call.interpreter().report(
          Severity::Warning,
          fmt::format("without a time this is the long run, by which `{}` has occurred for good",
                      event),
          "`failure_frequency(Tree, t)` is the frequency at a time");
    }
    if (is_averaged || law.share.value == 0 || law.share.value == 1 || (has_end && !law.recovers()))
      continue;
    throw Error(fmt::format("`{}` has a share of the probability of a `<{}>`, as a common cause "
                            "has, and that does not say how long it takes to occur",
                            event, law.name),
                "give the event a law with its share of the rate; `unavailability`, "
                "`mean_unavailability` and `failure_frequency` need no more than the file says");
  }
}

void warn_of_frozen_events(eval::Context& context, const model::FlatModel& model) {
  const auto frozen = std::ranges::find(model.units, "openpsa_Frozen", &model::Unit::model_name);
  if (frozen == model.units.end()) return;
  context.report(
      Severity::Warning,
      fmt::format("time does not move the Open-PSA event `{}`, which keeps its probability at the "
                  "mission time",
                  frozen->name),
      "an event follows its law where that reads `<system-mission-time>` and its tree is measured "
      "alone; as a part, a tree takes a time as in `Tree(mission_time = 100 h)`");
}

}  // namespace

Value moving_events(eval::Interpreter& interpreter, const Value& model) {
  const eval::ModelValue* tree = tree_in_time(model);
  if (tree == nullptr) return {};
  const eval::FramePtr frame = interpreter.model_frame(*tree);
  return interpreter.force(frame, static_cast<int>(frame->slots.size()) - 1);
}

SubjectPtr subject_in_time(const NativeCall& call, const Value& model, SubjectPtr given) {
  eval::Interpreter& interpreter = call.interpreter();
  const eval::ModelValue* tree = tree_in_time(model);
  if (!call.has("t") && !is_one_of(call.name(), kOfAverages) &&
      !is_one_of(call.name(), kOfHistories) && (tree == nullptr || !is_chain_export(call)))
    return given;
  if (tree != nullptr) {
    if (is_one_of(call.name(), kOfMoment) && !call.has("from") && !call["t"].is_collection()) {
      // The function itself refuses what is no time.
      if (!call["t"].is_numeric() || call.duration("t") < 0) return given;
      if (std::isfinite(call.duration("t")))
        return with_mission_time(interpreter, *tree, call["t"]);
    }
    require_laws(call, *moving_events(interpreter, model).as<eval::Map>());
    given = with_mission_time(interpreter, *tree, {});
  }
  warn_of_frozen_events(interpreter, given->analysis.model());
  return given;
}

Value with_moments_in_turn(const NativeCall& call, NativeFunction run) {
  if (!call.has("t") || !call["t"].is_collection() || !is_one_of(call.name(), kOfMoment) ||
      call.has("from") || tree_in_time(call["S"]) == nullptr)
    return run(call);
  const char* listed = call.has("level") && call["level"].is_collection() ? "level" : "t";
  List answers;
  List arguments = call.arguments();
  for (const Value& one : call.list(listed)) {
    if (one.is_none() || one.is_collection()) return run(call);
    arguments[call.position(listed)] = one;
    answers.push_back(with_moments_in_turn(call.with_arguments(arguments), run));
  }
  return answers;
}

}  // namespace relc::builtins
