#include "runtime/output/results/digits.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/support/base/numbers.h"

namespace relc::results {
namespace {

constexpr int kMostDigits = 17;

struct Decimal {
  bool is_negative = false;
  std::string digits;
  int exponent = 0;  // of the first digit
};

Decimal rounded(double value, int digits) {
  const std::string text = fmt::format("{:.{}e}", std::abs(value), digits - 1);
  const std::size_t e = text.find('e');
  Decimal decimal{value < 0, text.substr(0, e), std::stoi(text.substr(e + 1))};
  std::erase(decimal.digits, '.');
  return decimal;
}

int exponent_of(double value) {
  return rounded(value, kMostDigits).exponent;
}

// Zeros never pad a large number, where they would pass for digits.
std::string decimal_text(const Decimal& decimal) {
  const auto& [is_negative, digits, exponent] = decimal;
  const std::string sign = is_negative ? "-" : "";
  const bool is_plain = exponent >= -4 && exponent < std::ssize(digits);
  if (is_plain && exponent < 0) return sign + "0." + std::string(-exponent - 1, '0') + digits;
  const std::size_t point = is_plain ? exponent + 1 : 1;
  std::string text = sign + digits.substr(0, point);
  if (point < digits.size()) text += "." + digits.substr(point);
  return is_plain ? text : fmt::format("{}e{}", text, exponent);
}

Decimal without_trailing_zeros(Decimal decimal) {
  const bool is_plain = decimal.exponent >= 0 && decimal.exponent < std::ssize(decimal.digits);
  const std::size_t fewest = is_plain ? decimal.exponent + 1 : 1;
  while (decimal.digits.size() > fewest && decimal.digits.back() == '0') decimal.digits.pop_back();
  return decimal;
}

Decimal error_rounded_up(double error) {
  const Decimal exact = rounded(error, 12);
  const int digits = exact.digits.front() < '3' ? 2 : 1;
  const bool is_cut = exact.digits.find_first_not_of('0', digits) != std::string::npos;
  const double kept = std::stod(exact.digits.substr(0, digits)) + (is_cut ? 1 : 0);
  Decimal up = rounded(kept, digits);
  up.exponent += exact.exponent - digits + 1;
  return up;
}

// The value goes as far as the last digit of its error.
std::string with_interval(const datum::Number& number, int digits) {
  if (!std::isfinite(number.error)) return decimal_text(rounded(number.value, 1)) + " ± inf";
  Decimal error = error_rounded_up(number.error);
  if (number.simulated && number.value == 0) return "< " + decimal_text(error);
  const int last_place = error.exponent - static_cast<int>(error.digits.size()) + 1;
  const int shown = std::clamp(exponent_of(number.value) - last_place + 1, 1, digits);
  Decimal value = rounded(number.value, number.value == 0 ? 1 : shown);
  // Beside an interval, padding zeros mislead nobody.
  for (Decimal* part : {&value, &error}) {
    const bool is_padded = part->exponent >= std::ssize(part->digits) &&
                           exponent_of(number.value) < digits && error.exponent < digits;
    if (is_padded) part->digits.resize(part->exponent + 1, '0');
  }
  return fmt::format("{} ± {}", decimal_text(value), decimal_text(error));
}

int justified_digits(double value, double error) {
  if (error <= 0) return kMostDigits;
  if (value == 0 || !std::isfinite(error)) return 0;
  const int last_place = static_cast<int>(std::ceil(std::log10(error) + std::log10(2.0)));
  return exponent_of(value) - last_place + 1;
}

std::string decimal_digits(const datum::Number& number, int digits) {
  const double value = number.value;
  const double error = number.error;
  if (!std::isfinite(value)) return fmt::format("{}", value);
  if (value == 0 && error == 0) return "0";
  const int justified = justified_digits(value, error);
  if (justified < 1 || (number.simulated && error > 0)) return with_interval(number, digits);

  constexpr double kLargestExactWhole = 9007199254740992.0;  // 2^53
  const bool is_full = is_whole(value) && std::abs(value) <= kLargestExactWhole && error <= 0.5;
  if (is_full && (justified >= digits || exponent_of(value) >= digits))
    return fmt::format("{:.0f}", value);

  const Decimal decimal = rounded(value, std::min(justified, digits));
  if (justified < digits) return decimal_text(decimal);
  // The shortest form that reads back as this number: 0.1 at 17 digits is still 0.1.
  const Decimal short_form = without_trailing_zeros(rounded(value, std::min(digits, 15)));
  const double gap = std::abs(std::strtod(decimal_text(short_form).c_str(), nullptr) - value);
  const double slack = digits > 15 ? 0 : std::max(error, 16 * kRoundoff * std::abs(value));
  return decimal_text(gap <= slack ? short_form : decimal);
}

}  // namespace

std::string format_digits(const datum::Number& number, int digits) {
  constexpr int kWrittenDigits = 15;
  if (number.is_decimal) return decimal_digits({number.value}, kWrittenDigits);
  if (!number.fraction.empty()) return number.fraction;
  return (number.approximate ? "≈" : "") + decimal_digits(number, digits);
}

std::string format_error(double error) {
  if (error == 0 || !std::isfinite(error)) return fmt::format("{}", error);
  return decimal_text(without_trailing_zeros(error_rounded_up(error)));
}

std::string unit_text(int time_power, const std::string& time_unit) {
  if (time_power == 0) return {};
  const int size = std::abs(time_power);
  return fmt::format("{}{}{}", time_power < 0 ? "per " : "", time_unit,
                     size > 1 ? fmt::format("^{}", size) : "");
}

}  // namespace relc::results
