// What `relc export` runs.

#include <fmt/core.h>

#include "runtime/interpreter/builtins/control.h"
#include "runtime/interpreter/builtins/imported_tree.h"
#include "runtime/interpreter/ir/program.h"
#include "runtime/output/exports/exports.h"
#include "runtime/support/base/stack.h"

namespace relc::builtins {
namespace {

exports::Exported in_format(const NativeCall& call, measures::Analysis& analysis,
                            const exports::Request& request) {
  const model::FlatModel& model = analysis.model();
  const std::string& format = call.text("format");
  if (format == "dot") return exports::to_dot(analysis, request);
  if (format == "prism" && !model.actions.empty() && model.time != model::Time::Continuous) {
    return exports::to_prism(control_argument(call, "model")->controlled, analysis.limits(),
                             request);
  }
  require_waiting_allowed(model);
  exports::Exported result = format == "prism"     ? exports::to_prism(analysis, request)
                             : format == "openpsa" ? exports::to_openpsa(analysis, request)
                                                   : exports::to_matrix_market(analysis, request);
  if (!model.actions.empty()) {
    result.warnings.push_back(fmt::format(
        "this format cannot hold the actions of `{0}`, so it waits; `under({0}, policy)` would act",
        model.name));
  }
  return result;
}

// False for what is no plain element, or has grown too long by writing out its parameters.
bool write_formula(const Value& formula, std::string& xml) {
  check_stack();
  if (formula.is_numeric()) {
    xml += fmt::format(R"(<float value="{}"/>)", formula.number().value);
    return true;
  }
  const List& items = eval::items_of(formula);
  const std::string& tag = eval::to_text(items[0]);
  if (tag == "histogram" || tag == "MGL" || tag.ends_with("-factor") || xml.size() > 100'000)
    return false;
  xml += fmt::format("<{}{}>", tag, items.size() == 1 ? "/" : "");
  for (std::size_t i = 1; i < items.size(); ++i) {
    if (!write_formula(items[i], xml)) return false;
  }
  if (items.size() > 1) xml += fmt::format("</{}>", tag);
  return true;
}

// An imported tree is written with the expressions of its events.
void add_expressions(const NativeCall& call, exports::Request& request) {
  const Value moving = moving_events(call.interpreter(), call["model"]);
  const auto* events = moving.as<eval::Map>();
  if (events == nullptr) return;
  for (std::size_t i = 0; i < events->size(); ++i) {
    const std::string& name = eval::to_text(events->keys()[i]);
    if (std::string xml; write_formula(events->values()[i], xml)) {
      request.expressions[name] = std::move(xml);
    } else {
      call.interpreter().report(
          Severity::Warning,
          fmt::format(
              "`{}` is written as its probability, so the tree holds only for this mission time",
              name));
    }
  }
  if (call["model"].as<eval::ModelValue>()->called) {
    call.interpreter().report(
        Severity::Warning,
        "the events keep their laws, and an Open-PSA file does not hold `mission_time`",
        "give that to the program that reads the file");
  }
}

Value exported(const NativeCall& call) {
  eval::Interpreter& interpreter = call.interpreter();
  const SubjectPtr subject = subject_argument(call, "model");
  exports::Request request{.time_unit = interpreter.program().time_unit,
                           .hours_per_unit = interpreter.program().seconds_per_unit / 3600,
                           .mission_hours = call.number("mission_hours").value};
  if (call.has("level")) {
    request.level = interpreter.at(call.span("level"), [&] {
      return to_level(interpreter, subject->analysis.model(), call["level"]);
    });
  }
  if (call.text("format") == "openpsa") add_expressions(call, request);
  exports::Exported result = in_format(call, subject->analysis, request);
  for (std::string& warning : result.warnings)
    interpreter.report(Severity::Warning, std::move(warning));
  return std::move(result.text);
}

}  // namespace

void bind_exported(eval::NativeTable& table) {
  table["exported"] = {exported};
}

}  // namespace relc::builtins
