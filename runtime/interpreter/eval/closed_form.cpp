#include "runtime/interpreter/eval/closed_form.h"

#include <fmt/core.h>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/param_uses.h"
#include "runtime/support/algebra/elementary.h"
#include "runtime/support/algebra/evaluation.h"
#include "runtime/support/algebra/notation.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::eval {
namespace {

using SymbolValues = std::map<std::string, Number>;

SymbolValues symbol_values(const Context& context, const ClosedForm& formula,
                           const List& arguments) {
  SymbolValues values;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const auto& [name, symbols] = formula.parameters[i];
    const std::vector<Number> numbers = symbols == std::vector{name}
                                            ? std::vector{to_number(context, arguments[i])}
                                            : numbers_in(arguments[i]);
    if (numbers.size() != symbols.size())
      throw_expected(fmt::format("{} for `{}`", counted(symbols.size(), "number"), name),
                     arguments[i]);
    for (std::size_t k = 0; k < numbers.size(); ++k) values[symbols[k]] = numbers[k];
  }
  return values;
}

// In a run that keeps them, the fraction or the closed form.
std::optional<Number> exact_value(const Context& context, const ClosedForm& formula,
                                  const SymbolValues& values) {
  if (!context.options().exact && !ClosedForms::are_wanted()) return std::nullopt;
  const std::optional<Rational> form = attempt<Inexact>(context.limits(), [&] {
    std::map<std::string, Rational> forms;
    for (const auto& [name, number] : values) forms[name] = rational_of(*exact_of(number));
    return algebra::substituted(formula.form, forms);
  });
  if (!form || (!form->is_fraction() && !ClosedForms::are_wanted())) return std::nullopt;
  return number_of(*form);
}

// The errors of the arguments are carried through, one at a time.
Number approximate_value(const ClosedForm& formula, const SymbolValues& values) {
  algebra::Point point;
  std::vector<std::string> spelt;
  for (const auto& [name, x] : values) {
    if (x.value == -kInfinity) throw_expected("a number above -inf", x);
    point[name] =
        std::isinf(x.value)
            ? std::nullopt
            : std::optional(evident_fraction(x).value_or(Fraction(x.value) + Fraction(x.residual)));
    spelt.push_back(name + " = " + format_number(x.value));
  }
  const auto found = algebra::value_at(formula.form, point);
  if (!found || std::isinf(found->value))
    throw Error("this formula has no finite value at " + join(spelt, ", "));
  Number result{found->value, found->residual, 1e-31 * std::abs(found->value)};
  if (std::abs(result.value) < 1e-290) result.error = result.value == 0 ? 0 : 1e-322;
  for (const auto& [name, x] : values) {
    if (x.error == 0 || std::isinf(x.value) || evident_fraction(x)) continue;
    double spread = 0;
    for (const double shift : {-x.error, x.error}) {
      algebra::Point moved = point;
      moved[name] = Fraction(point[name].value_or(0) + shift);
      if (const auto other = algebra::value_at(formula.form, moved))
        spread = std::max(
            spread, std::abs(other->value - found->value + (other->residual - found->residual)));
    }
    result.error += spread;
    result.simulated |= x.simulated;
  }
  return result;
}

}  // namespace

Value value_of(Context& context, const ClosedForm& formula, const List& arguments) {
  const SymbolValues values = symbol_values(context, formula, arguments);
  const std::optional<Number> exact = exact_value(context, formula, values);
  if (!exact) note_untraced(context, exact_numbers_in(arguments));
  Number result = exact ? *exact : approximate_value(formula, values);
  result.dimension = formula.dimension;
  return result;
}

bool is_equal(const ClosedForm& formula, const Value& other) {
  if (const auto* second = other.as<ClosedForm>())
    return algebra::are_equal_functions(formula.form, second->form);
  const auto fraction =
      other.kind() == Kind::Number ? evident_fraction(other.number()) : std::nullopt;
  return fraction && algebra::are_equal_functions(formula.form, *fraction);
}

std::string text_of(const ClosedForm& formula) {
  return typeset(algebra::notation_of(formula.form), algebra::Script::Text);
}

}  // namespace relc::eval
