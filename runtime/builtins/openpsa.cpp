// What the systems that are made from Open-PSA files call.

#include "runtime/builtins/openpsa.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/ir/program.h"
#include "runtime/stochastic/operations.h"

namespace relc::builtins {
namespace {

Value openpsa_operation(const NativeCall& call) {
  std::vector<Number> arguments;
  for (const Value& argument : call.list("arguments"))
    arguments.push_back(eval::to_number(call.interpreter(), argument));
  return stochastic::operation(call.text("name"), arguments);
}

Value openpsa_hours(const NativeCall& call) {
  call.duration("time");
  Number time = call.number("time");
  stochastic::require_not_negative(time, "the mission time");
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

}  // namespace

void warn_of_fixed_mission(eval::Context& context, const model::FlatModel& model) {
  // A basic event stands at the XML element that gives its probability.
  const auto may_depend_on_time = [](const model::Unit& unit) {
    const std::string_view written = unit.span.text();
    return unit.model_name == "BasicEvent" && written.starts_with('<') &&
           !written.starts_with("<float");
  };
  if (std::ranges::none_of(model.units, may_depend_on_time)) return;
  context.report(Severity::Warning,
                 "`t` does not move the events of an Open-PSA file, which keep their probabilities "
                 "at the mission time",
                 "give the imported system its own time, as in `Tree(mission_time = 100 h)`");
}

void bind_openpsa(eval::NativeTable& table) {
  table["openpsa_operation"] = {openpsa_operation};
  table["openpsa_hours"] = {openpsa_hours};
  table["openpsa_extra"] = {openpsa_extra};
}

}  // namespace relc::builtins
