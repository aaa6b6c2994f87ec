#include "runtime/support/base/numbers.h"

#include <fmt/core.h>

#include <array>
#include <charconv>

namespace relc {

std::string format_number(double x) {
  // The names of parts are full of these.
  if (x >= 1 && x < 1e9 && is_whole(x)) return std::to_string(static_cast<int>(x));
  if (x == 0) return "0";
  std::string text = fmt::format("{:.12g}", x);
  const auto e = text.find('e');
  if (e == std::string::npos) return text;
  return fmt::format("{}e{}", text.substr(0, e), std::stoi(text.substr(e + 1)));
}

double round_level(double x) {
  if (!std::isfinite(x) || x == std::floor(x)) return x;
  std::array<char, 32> digits{};
  const auto written = std::to_chars(digits.data(), digits.data() + digits.size(), x,
                                     std::chars_format::scientific, 11);
  std::from_chars(digits.data(), written.ptr, x);
  return x;
}

int compare_levels(double a, double b) {
  if (a == b) return 0;
  if (std::abs(a - b) <= 2e-11 * std::abs(a)) {
    a = round_level(a);
    b = round_level(b);
  }
  return static_cast<int>(a > b) - static_cast<int>(a < b);
}

}  // namespace relc
