#include "runtime/interpreter/eval/number.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>

#include "runtime/interpreter/eval/exact.h"
#include "runtime/model/flat/operations.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/numerics/double_double.h"

namespace relc::eval {
namespace {

using model::Op;

constexpr double kExtendedRoundoff = 4 * std::numeric_limits<long double>::epsilon();

Number exact_sum(double a, double b) {
  const auto [sum, residual] = two_sum(a, b);
  return {sum, residual};
}

long double extended(const Number& x) {
  return static_cast<long double>(x.value) + x.residual;
}

Number from_extended(long double x, double further_error = 0) {
  const auto value = static_cast<double>(x);
  if (!std::isfinite(value)) return {value};
  return {value, static_cast<double>(x - value),
          kExtendedRoundoff * std::abs(value) + further_error};
}

// The plain result, which throws if there is none.
double checked(Op op, std::span<const double> operands, double result) {
  if (std::isnan(result)) throw Error(model::fault_message(op, operands));
  const auto is_infinite = [](double x) { return std::isinf(x); };
  if (op != Op::Log && is_infinite(result) &&
      std::none_of(operands.begin(), operands.end(), is_infinite)) {
    throw Error("the result is too large: numbers end near 1.8e308");
  }
  return result;
}

double checked(Op op, std::span<const double> operands) {
  return checked(op, operands, model::compute(op, operands));
}

Number tagged(Number result, Dimension dimension, const Number& a, const Number& b) {
  result.dimension = dimension;
  result.simulated = a.simulated || b.simulated;
  return result;
}

Number finished(Op op, Number result, Dimension dimension, const Number& a, const Number& b) {
  result = tagged(std::move(result), dimension, a, b);
  if (!a.exact && !b.exact) return result;
  return exact_if_possible(std::move(result), op, {&a, &b});
}

Number whole_power(Number base, std::uint64_t exponent) {
  Number result{1};
  for (; exponent != 0; exponent /= 2) {
    if (exponent % 2 == 1) result = result * base;
    if (exponent > 1) base = base * base;
  }
  return result;
}

// For a result that is known not to be 0.
double lost_to_underflow(long double result) {
  using Doubles = std::numeric_limits<double>;
  return std::abs(result) < Doubles::min() ? Doubles::denorm_min() : 0;
}

// Near 1, the small part is what matters: 1 - exp(-1e-15) must come out right.
Number exponential_of(const Number& x) {
  if (std::abs(x.value) > 0.5) {
    const long double result = std::exp(extended(x));
    const double spread = std::expm1(x.error + kExtendedRoundoff * std::abs(x.value));
    return from_extended(result, static_cast<double>(result * spread) + lost_to_underflow(result));
  }
  const long double rise = std::expm1(extended(x));
  return Number{1} + from_extended(rise, static_cast<double>(1 + rise) * std::expm1(x.error));
}

Number logarithm_of(const Number& x) {
  const long double result = std::abs(x.value - 1) < 0.5
                                 ? std::log1p(static_cast<long double>(x.value - 1) + x.residual)
                                 : std::log(extended(x));
  return from_extended(result, -std::log1p(-x.error / x.value));
}

// For a function that is smooth or a step: how far it moves over the error of its argument.
double spread_of(Op op, const Number& x, double result) {
  double spread = 0;
  for (const double end : {x.value - x.error, x.value + x.error}) {
    const double moved = model::compute(op, std::array{end});
    if (!std::isnan(moved)) spread = std::max(spread, std::abs(moved - result));
  }
  return spread;
}

Number rounded_unless_exact(double result, double error) {
  const bool exact = is_whole(result) && std::abs(result) <= 0x1p53;
  return {result, 0, error + (exact ? 0 : 4 * kRoundoff * std::abs(result))};
}

}  // namespace

Number parse_number(std::string_view digits) {
  double value = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), value).ec != std::errc{}) {
    throw Error(fmt::format("`{}` is outside the range of numbers, about 1e-308 to 1e308", digits));
  }
  if (value < 1e-250 || value > 1e250 || digits.size() > 40) {
    return {value, 0, std::isinf(value) ? 0 : kRoundoff * value};
  }
  Number exact;
  int exponent = 0;
  bool fraction = false;
  for (std::size_t i = 0; i < digits.size(); ++i) {
    if (digits[i] == '.') {
      fraction = true;
    } else if (std::isdigit(digits[i]) != 0) {
      exact = exact * Number{10} + Number{static_cast<double>(digits[i] - '0')};
      exponent -= fraction ? 1 : 0;
    } else {
      exponent += std::stoi(std::string(digits.substr(i + 1)));
      break;
    }
  }
  const Number scale = whole_power(Number{10}, std::abs(exponent));
  exact = exponent < 0 ? exact / scale : exact * scale;
  return {value, (exact.value - value) + exact.residual, exact.error};
}

Number operator+(const Number& a, const Number& b) {
  const Dimension dimension = common_dimension(a.dimension, b.dimension, "add");
  const double plain = a.value + b.value;
  if (!std::isfinite(plain)) {
    return tagged({checked(Op::Sum, std::array{a.value, b.value}, plain)}, dimension, a, b);
  }
  const Number high = exact_sum(a.value, b.value);
  Number sum = exact_sum(high.value, high.residual + a.residual + b.residual);
  sum.error = a.error + b.error;
  if (a.residual != 0 || b.residual != 0) {
    sum.error +=
        2 * kRoundoff * (std::abs(high.residual) + std::abs(a.residual) + std::abs(b.residual));
  }
  // Nothing is left but the rounding of the 31st digit, as in 0.1 + 0.2 - 0.3.
  if (std::abs(sum.value) <= sum.error && sum.error <= 1e-27 * std::abs(a.value)) sum = {};
  return finished(Op::Sum, sum, dimension, a, b);
}

Number operator-(const Number& a) {
  Number negated{0 - a.value, -a.residual, a.error, a.dimension, a.simulated};
  if (!a.exact) return negated;
  const Number minus_one{-1};
  return exact_if_possible(negated, Op::Product, {&minus_one, &a});
}

Number operator-(const Number& a, const Number& b) {
  return a + -b;
}

Number operator*(const Number& a, const Number& b) {
  const Dimension dimension = product_dimension(a.dimension, b.dimension);
  const double plain = a.value * b.value;
  if (!std::isfinite(plain)) {
    return tagged({checked(Op::Product, std::array{a.value, b.value}, plain)}, dimension, a, b);
  }
  const double cross = a.value * b.residual + a.residual * b.value;
  const double left_over = std::fma(a.value, b.value, -plain);
  Number product = exact_sum(plain, left_over + cross);
  product.error = std::abs(a.value) * b.error + std::abs(b.value) * a.error + a.error * b.error;
  // In proportion to the residuals, so that -(1 - 1e-40) keeps its small part.
  const double small = std::abs(a.value * b.residual) + std::abs(a.residual * b.value);
  if (small != 0)
    product.error +=
        4 * kRoundoff * (small + std::abs(left_over)) + std::abs(a.residual * b.residual);
  if (a.value != 0 && b.value != 0) product.error += lost_to_underflow(plain);
  return finished(Op::Product, product, dimension, a, b);
}

Number operator/(const Number& a, const Number& b) {
  Dimension dimension = product_dimension(a.dimension, power_dimension(b.dimension, -1));
  // The 1 of `1 / 1000 h` is known to be a pure number.
  if (a.value == 1 && a.dimension.power == 0) {
    dimension.basis = b.dimension.basis;
    if (b.dimension.power == -1) dimension.power = 1;
  }
  const double plain = checked(Op::Divide, std::array{a.value, b.value});
  if (std::isinf(a.value) || std::isinf(b.value)) return tagged({plain}, dimension, a, b);
  const double left_over = std::fma(-plain, b.value, a.value);
  const double remainder = left_over + (a.residual - plain * b.residual);
  Number quotient = exact_sum(plain, remainder / b.value);
  const double least_divisor = std::abs(b.value) - b.error;
  quotient.error = least_divisor > 0 ? (a.error + std::abs(plain) * b.error) / least_divisor
                                     : std::numeric_limits<double>::max();
  const double small = std::abs(left_over) + std::abs(a.residual) + std::abs(plain * b.residual);
  quotient.error += 6 * kRoundoff * small / std::abs(b.value);
  if (a.value != 0) quotient.error += lost_to_underflow(plain);
  return finished(Op::Divide, quotient, dimension, a, b);
}

Number power(const Number& base, const Number& exponent) {
  const double plain = checked(Op::Power, std::array{base.value, exponent.value});
  const bool ordinary = std::abs(plain) > 1e-290 && std::abs(plain) < 1e290 &&
                        std::isfinite(base.value) && std::isfinite(exponent.value);
  const bool whole = is_whole(exponent.value) && std::abs(exponent.value) < 0x1p53;
  Number bare = base;
  bare.dimension = {};
  bare.exact = nullptr;
  Number result{plain};
  if (ordinary && whole && (exponent.error < 1e-20 || base.value <= 0)) {
    result = whole_power(bare, static_cast<std::uint64_t>(std::abs(exponent.value)));
    if (exponent.value < 0) result = Number{1} / result;
  } else if (base.error > 0 && base.error >= std::abs(base.value) && exponent.value > 0) {
    result.error = std::max(std::pow(base.value + base.error, exponent.value),
                            std::numeric_limits<double>::denorm_min());
  } else if (ordinary && base.value > base.error) {
    result = exponential_of(logarithm_of(bare) * exponent);
  } else if (std::isfinite(plain) && plain != 0 && plain != 1) {
    const double moved = std::abs(exponent.value) * (kRoundoff + base.error / std::abs(base.value));
    result.error =
        std::abs(plain) * (moved + kRoundoff) + std::numeric_limits<double>::denorm_min();
  } else if (base.value != 0 && std::isfinite(base.value) && std::isfinite(exponent.value)) {
    result.error = lost_to_underflow(plain);
  }
  return finished(Op::Power, result, power_dimension(base.dimension, exponent.value), base,
                  exponent);
}

Number apply_function(Op op, const Number& x) {
  if (op == Op::Abs) return x.value < 0 ? -x : x;
  const double plain = checked(op, std::array{x.value});
  if (op == Op::Log && x.error > 0 && x.error >= x.value) {
    throw LimitError(fmt::format(
        "this is the logarithm of a number that cannot be told from 0: it is {} to within {:.1e}",
        format_number(x.value), x.error));
  }
  Number result{plain};
  Dimension dimension;
  if (!std::isfinite(plain) || !std::isfinite(x.value)) return tagged(result, dimension, x, x);
  if (op == Op::Exp) {
    result = exponential_of({x.value, x.residual, x.error});
  } else if (op == Op::Log) {
    result = logarithm_of(x);
  } else if (op == Op::Sqrt && plain > 0) {
    result = exact_sum(plain, (std::fma(-plain, plain, x.value) + x.residual) / (2 * plain));
    result.error = x.error / plain +
                   8 * kRoundoff * (std::abs(result.residual) + std::abs(x.residual) / plain);
    dimension = power_dimension(x.dimension, 0.5);
  } else {
    result = rounded_unless_exact(plain, spread_of(op, x, plain));
  }
  return finished(op, result, dimension, x, x);
}

Number apply_function(Op op, const Number& a, const Number& b) {
  const double plain = checked(op, std::array{a.value, b.value});
  if (op == Op::Choose) return finished(op, rounded_unless_exact(plain, 0), {}, a, b);
  if (std::isinf(b.value)) return tagged({plain}, a.dimension, a, b);
  Number wholes = a / b;
  const double below = std::floor(wholes.value);
  // Past 2^53 the residual holds the last digits of the quotient.
  wholes = std::abs(below) < 0x1p53 ? Number{below} : Number{below, std::floor(wholes.residual)};
  return finished(op, a - wholes * b, a.dimension, a, b);
}

}  // namespace relc::eval
