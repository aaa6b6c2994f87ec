// What `relc export` runs.

#include <fmt/core.h>

#include "runtime/builtins/control.h"
#include "runtime/exports/exports.h"
#include "runtime/ir/program.h"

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
