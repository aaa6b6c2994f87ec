#include "runtime/interpreter/eval/native.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/inherited_error.h"
#include "runtime/interpreter/eval/interpreter.h"
#include "runtime/model/distributions/law.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/percentage.h"

namespace relc::eval {

const std::string& NativeCall::name() const {
  return name_ != nullptr ? *name_ : function_.name;
}

std::size_t NativeCall::position(std::string_view parameter) const {
  const auto& parameters = function_.parameters;
  return std::find_if(parameters.begin(), parameters.end(),
                      [&](const ir::Parameter& known) { return known.name == parameter; }) -
         parameters.begin();
}

const Value& NativeCall::operator[](std::string_view parameter) const {
  return arguments_.at(position(parameter));
}

bool NativeCall::has(std::string_view parameter) const {
  const std::size_t i = position(parameter);
  return i < arguments_.size() && !arguments_[i].is_none();
}

const Span& NativeCall::span(std::string_view parameter) const {
  return spans_.at(position(parameter));
}

Number NativeCall::number(std::string_view parameter) const {
  return interpreter_.at(span(parameter),
                         [&] { return to_number(interpreter_, (*this)[parameter]); });
}

double NativeCall::duration(std::string_view parameter) const {
  const Number given = number(parameter);
  const Span& place = span(parameter);
  interpreter_.at(place, [&] {
    require_duration(given.dimension, fmt::format("`{}` of `{}`", parameter, name()),
                     place.is_users() ? place.text() : "");
  });
  return given.value;
}

double NativeCall::rate(std::string_view parameter) const {
  const Number given = number(parameter);
  const Span& place = span(parameter);
  interpreter_.at(place, [&] {
    require_rate(given.dimension, fmt::format("`{}` of `{}`", parameter, name()),
                 place.is_users() ? place.text() : "");
  });
  return given.value;
}

std::int64_t NativeCall::integer(std::string_view parameter) const {
  return interpreter_.at(span(parameter),
                         [&] { return to_integer(interpreter_, (*this)[parameter]); });
}

bool NativeCall::truth(std::string_view parameter) const {
  return interpreter_.at(span(parameter), [&] { return to_truth((*this)[parameter]); });
}

const std::string& NativeCall::text(std::string_view parameter) const {
  return *interpreter_.at(span(parameter), [&] { return &to_text((*this)[parameter]); });
}

const List& NativeCall::list(std::string_view parameter) const {
  return *interpreter_.at(span(parameter), [&] { return &items_of((*this)[parameter]); });
}

std::vector<double> NativeCall::numbers(std::string_view parameter) const {
  return interpreter_.at(span(parameter), [&] {
    std::vector<double> result;
    for (const Value& item : list(parameter)) result.push_back(to_number(interpreter_, item).value);
    return result;
  });
}

const Value& NativeCall::function(std::string_view parameter) const {
  const Value& value = (*this)[parameter];
  if (value.kind() != Kind::Function && value.kind() != Kind::ClosedForm) {
    interpreter_.at(span(parameter),
                    [&] { throw_expected("a function", value, "write one as `x => ...`"); });
  }
  return value;
}

void NativeCall::fail(std::string_view parameter, std::string message, std::string hint) const {
  throw Error(span(parameter), std::move(message), std::move(hint));
}

double NativeCall::tolerance(double fallback) const {
  if (!has("tolerance")) return interpreter_.options().tolerance.value_or(fallback);
  const double given = number("tolerance").value;
  if (given <= 0 || given >= 1) {
    fail("tolerance",
         fmt::format("a tolerance lies between 0 and 1, but this is {}", format_number(given)),
         "it is a relative error, such as 1e-9");
  }
  return given;
}

void NativeCall::used(const Method& method) const {
  interpreter_.used({name(), method});
  const double wanted =
      tolerance(method.kind == ErrorKind::Ci95 ? kSimulationTolerance : kDefaultTolerance);
  const bool is_asked_for = has("tolerance") || !method.has_given_runs;
  if (method.error <= wanted || !is_asked_for) return;
  double inherited = 0;
  for (const MethodUse& use : interpreter_.methods) {
    if (use.function == "fit") inherited = std::max(inherited, use.method.error);
  }
  for (const Value& argument : arguments_) {
    if (const auto* law = argument.as<distributions::Law>())
      inherited = std::max(inherited, law->parameter_error());
  }
  if (!has("tolerance") && !interpreter_.options().tolerance &&
      method.error <= excused_error(inherited, interpreter_.program()))
    return;
  if (method.kind == ErrorKind::Ci95) {
    return interpreter_.report(
        Severity::Limit,
        fmt::format("the interval of `{}` is ±{} after {} runs, short of the tolerance {}", name(),
                    percentage(method.error), method.runs, format_number(wanted)),
        method.name == "sampling"
            ? "a larger `tolerance` accepts that, and `runs` asks for more"
            : "a larger `tolerance` accepts that, and --max-events allows more runs");
  }
  interpreter_.report(
      Severity::Limit,
      fmt::format("`{}` reached a relative error of {:.1e}, short of the tolerance {}", name(),
                  method.error, format_number(wanted)),
      (method.name.find("--") != std::string::npos ? "the method was " + method.name + ", so "
                                                   : "") +
          "only the digits that are right are shown; a larger `tolerance` or --tolerance accepts "
          "that");
}

Number NativeCall::result(const Solved<double>& solved, Dimension dimension) const {
  used(solved.method);
  return measured(solved.value, solved.method, dimension);
}

Number measured(double value, const Method& method, Dimension dimension) {
  if (std::isnan(value)) {
    throw LimitError(
        fmt::format("the numbers in this model are beyond the range of {}", method.name));
  }
  // Where a sample has shown only 0, its error is an upper limit.
  const double size = value == 0 && method.kind == ErrorKind::Ci95 ? 1 : std::abs(value);
  const double error = std::isinf(value) || size == 0 ? 0 : size * method.error;
  return {value, 0, error, dimension, method.kind == ErrorKind::Ci95};
}

}  // namespace relc::eval
