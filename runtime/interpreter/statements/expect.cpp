#include "runtime/interpreter/statements/expect.h"

#include <fmt/core.h>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/statements/to_datum.h"
#include "runtime/support/base/numbers.h"

namespace relc {
namespace {

using eval::Value;

std::string two_digits(double x) {
  return format_number(std::strtod(fmt::format("{:.2g}", x).c_str(), nullptr));
}

double fraction_gap(const eval::Number& a, const eval::Number& b) {
  const auto first = eval::fraction_of(a);
  const auto second = eval::fraction_of(b);
  return first && second ? std::abs(Fraction(*first - *second).get_d()) : 0;
}

// Finds the first element in which two values differ by more than a tolerance.
class Difference {
 public:
  Difference(eval::Context& context, double tolerance, bool relative)
      : context_(context), tolerance_(tolerance), relative_(relative) {}

  std::optional<std::string> find(const Value& actual, const Value& expected,
                                  const std::string& where) const {
    if (actual.is_collection() && expected.is_collection())
      return in_elements(actual, expected, where);
    if (eval::to_truth(eval::compare(context_, ir::CompareOp::Equal, actual, expected)))
      return std::nullopt;
    const std::string place = where.empty() ? "" : fmt::format("at {}, ", where);
    if (actual.kind() == eval::Kind::ClosedForm) return place + "the two are not the same function";
    if (!actual.is_numeric() || !expected.is_numeric()) {
      return fmt::format("{}{} is not {}", place, eval::describe(actual), eval::describe(expected));
    }
    const double wanted = expected.number().value;
    // Two fractions may differ by less than their doubles can show.
    const double plain_gap = std::abs(actual.number().value - wanted);
    const double gap = plain_gap > 0 ? plain_gap : fraction_gap(actual.number(), expected.number());
    if (tolerance_ > 0 && std::isfinite(gap) &&
        gap <= tolerance_ * (relative_ ? std::abs(wanted) : 1))
      return std::nullopt;
    const bool only_rounding =
        tolerance_ == 0 && gap <= 1e-9 * std::abs(wanted) && std::isfinite(gap);
    const bool as_share = relative_ && wanted != 0 && std::isfinite(gap);
    return fmt::format("{}the two differ by {}{}{}", place,
                       two_digits(as_share ? gap / std::abs(wanted) : gap),
                       as_share ? " relative" : "",
                       only_rounding ? "; to allow for rounding, add `within 1e-9 relative`" : "");
  }

 private:
  std::optional<std::string> in_elements(const Value& actual, const Value& expected,
                                         const std::string& where) const {
    eval::List paired;
    const auto mismatch =
        context_.catching([&] { paired = eval::paired_items(context_, actual, expected); });
    if (mismatch) return mismatch->message;
    const auto* map = actual.as<eval::Map>();
    for (std::size_t i = 0; i < paired.size(); ++i) {
      const std::string inner =
          eval::subscripted(where, map != nullptr ? map->keys()[i] : Value::exact(i));
      if (auto found = find(eval::items_of(actual)[i], paired[i], inner)) return found;
    }
    return std::nullopt;
  }

  eval::Context& context_;
  double tolerance_;
  bool relative_;
};

}  // namespace

double tolerance_of(eval::Interpreter& interpreter, const ir::Expr& expression,
                    const eval::FramePtr& frame) {
  return interpreter.at(expression.span, [&] {
    const double tolerance =
        eval::to_number(interpreter, interpreter.evaluate(expression, frame)).value;
    if (tolerance < 0 || std::isinf(tolerance)) {
      throw Error(fmt::format("a tolerance is a finite number from 0 up, but this is {}",
                              format_number(tolerance)));
    }
    return tolerance;
  });
}

void check_expectation(eval::Interpreter& interpreter, const ir::Expect& expect,
                       const eval::FramePtr& frame, Result& result) {
  const auto* comparison = std::get_if<ir::Comparison>(&expect.condition->node);
  if (comparison == nullptr || comparison->ops.size() != 1) {
    const Value value = interpreter.evaluate(*expect.condition, frame);
    if (value.kind() == eval::Kind::Number)
      eval::throw_expected("true or false", value, "compare it with something");
    result.passed = eval::to_truth(value);
    if (eval::verdict_truth(value) != nullptr)
      result.reason = eval::to_text(eval::member(interpreter, value, "reason"));
    return;
  }
  const Value actual = interpreter.evaluate(*comparison->operands[0], frame);
  const Value expected = interpreter.evaluate(*comparison->operands[1], frame);
  result.actual = to_datum(interpreter, actual);
  result.expected = to_datum(interpreter, expected);
  if (expect.tolerance) {
    result.tolerance = tolerance_of(interpreter, *expect.tolerance, frame);
    result.tolerance_is_relative = expect.relative;
  }
  if (comparison->ops[0] != ir::CompareOp::Equal) {
    result.passed =
        eval::to_truth(eval::compare(interpreter, comparison->ops[0], actual, expected));
    return;
  }
  const auto difference = Difference(interpreter, result.tolerance.value_or(0), expect.relative)
                              .find(actual, expected, "");
  result.passed = !difference;
  result.reason = difference.value_or("");
}

}  // namespace relc
