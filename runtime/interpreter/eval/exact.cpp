#include "runtime/interpreter/eval/exact.h"

#include <algorithm>
#include <vector>

#include "runtime/model/flat/exact_values.h"
#include "runtime/support/base/numbers.h"

namespace relc::eval {

std::optional<Fraction> fraction_of(const Number& number) {
  // Code that changes a copy's value or error need not know of its fraction.
  if (number.error != 0) return std::nullopt;
  if (number.exact && number.exact->nearest == number.value) return number.exact->value;
  const bool is_plain_whole =
      number.residual == 0 && is_whole(number.value) && std::abs(number.value) <= 0x1p53;
  return is_plain_whole ? std::optional(Fraction(number.value)) : std::nullopt;
}

Number with_fraction(Number approximation, const Fraction& fraction) {
  RationalPtr exact = make_rational(fraction);
  if (!exact) {
    approximation.error =
        std::max(approximation.error, kRoundoff * std::abs(approximation.value) + 1e-320);
    return approximation;
  }
  const Fraction rest = fraction - exact->nearest;
  return {exact->nearest, rest.get_d(), 0, approximation.dimension, false, std::move(exact)};
}

Number exact_if_possible(Number result, model::Op op,
                         std::initializer_list<const Number*> operands) {
  if (std::isinf(result.value)) return result;
  std::vector<Fraction> fractions;
  for (const Number* operand : operands) {
    const auto fraction = fraction_of(*operand);
    if (!fraction) return result;
    fractions.push_back(*fraction);
  }
  if (const auto exact = model::exact_result(op, fractions, result.value))
    return with_fraction(result, *exact);
  // It may have rounded to a whole number, which must not pass for exact.
  result.error = std::max(result.error, 1e-32 * std::abs(result.value) + 1e-320);
  return result;
}

Number promoted(const Number& number) {
  const auto fraction = number.exact ? std::nullopt : fraction_of(number);
  return fraction ? with_fraction(number, *fraction) : number;
}

std::optional<Fraction> parse_fraction(std::string_view digits) {
  if (digits == "inf") return std::nullopt;
  const std::size_t e = std::min(digits.find_first_of("eE"), digits.size());
  std::string mantissa(digits.substr(0, e));
  if (mantissa.find_first_of("123456789") == std::string::npos) return Fraction(0);
  long exponent = e < digits.size() ? std::stol(std::string(digits.substr(e + 1))) : 0;
  if (const std::size_t point = mantissa.find('.'); point != std::string::npos) {
    mantissa.erase(point, 1);
    exponent -= static_cast<long>(mantissa.size() - point);
  }
  mpz_class scale;
  mpz_ui_pow_ui(scale.get_mpz_t(), 10, std::abs(exponent));
  const Fraction whole(mpz_class(mantissa, 10));
  return exponent < 0 ? Fraction(whole / scale) : Fraction(whole * scale);
}

}  // namespace relc::eval
