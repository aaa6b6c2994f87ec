// What the systems that are made from Open-PSA files call.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/interpreter/builtins/binding.h"
#include "runtime/interpreter/builtins/openpsa/event_law.h"
#include "runtime/interpreter/builtins/openpsa/operations.h"
#include "runtime/interpreter/ir/program.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

Value openpsa_operation(const NativeCall& call) {
  std::vector<Number> arguments;
  for (const Value& argument : call.list("arguments"))
    arguments.push_back(eval::to_number(call.interpreter(), argument));
  const std::string& name = call.text("name");
  const Number result = builtins::openpsa::operation(name, arguments);
  const auto other = builtins::openpsa::scram_reading(name, arguments);
  if (other &&
      !(std::abs(other->value - result.value) <= kDefaultTolerance * std::abs(result.value))) {
    call.interpreter().report(
        Severity::Warning,
        fmt::format("relc takes this `<{}>` to be {}, but SCRAM {}", name,
                    format_number(result.value),
                    std::isfinite(other->value) ? "takes it to be " + format_number(other->value)
                                                : "has no value for it"),
        std::string(other->how));
  }
  return result;
}

Value openpsa_law(const NativeCall& call) {
  const Number hours = Number{call.interpreter().program().seconds_per_unit} / Number{3600};
  const builtins::openpsa::EventLaw law =
      builtins::openpsa::law_of(call.text("event"), call["formula"], hours);
  return eval::record({{"name", law.name},
                       {"share", law.share},
                       {"arguments", List(law.arguments.begin(), law.arguments.end())}});
}

Value openpsa_hours(const NativeCall& call) {
  call.duration("time");
  Number time = call.number("time");
  builtins::openpsa::require_not_negative(time, "the mission time");
  time.dimension = {};
  const double seconds = call.interpreter().program().seconds_per_unit;
  return seconds == 3600 ? time : time * Number{seconds} / Number{3600};
}

Value openpsa_extra(const NativeCall& call) {
  eval::Interpreter& interpreter = call.interpreter();
  Value result = std::string("not available");
  const std::size_t said = interpreter.diagnostics.size();
  if (const auto fault =
          interpreter.catching([&] { result = interpreter.call(call.function("compute"), {}); })) {
    interpreter.report(Severity::Warning,
                       fmt::format("the {} are left out: {}", call.text("what"), fault->message),
                       fault->hint);
  }
  for (std::size_t i = said; i < interpreter.diagnostics.size(); ++i)
    interpreter.diagnostics[i].severity = Severity::Warning;
  return result;
}

// Each system of a file holds them.
Value openpsa_studies(const NativeCall& call) {
  const Value& given = call["model"];
  const bool is_several = given.is_collection() && !eval::items_of(given).empty();
  const auto* model = (is_several ? eval::items_of(given)[0] : given).as<eval::ModelValue>();
  if (model != nullptr && model->declaration != nullptr) {
    const std::vector<ir::Binding>& bindings = model->declaration->body.scope.bindings;
    const auto found = std::ranges::find(bindings, "studies of the file", &ir::Binding::name);
    if (found != bindings.end())
      return call.interpreter().force(call.interpreter().model_frame(*model),
                                      static_cast<int>(found - bindings.begin()));
  }
  eval::throw_expected("an imported Open-PSA model", given);
}

}  // namespace

void bind_openpsa(eval::NativeTable& table) {
  table["openpsa_studies"] = {openpsa_studies};
  table["openpsa_operation"] = {openpsa_operation};
  table["openpsa_law"] = {openpsa_law};
  table["openpsa_hours"] = {openpsa_hours};
  table["openpsa_extra"] = {openpsa_extra};
}

}  // namespace relc::builtins
