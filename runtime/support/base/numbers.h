#pragma once

#include <cmath>
#include <limits>
#include <string>

namespace relc {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
// The largest relative error of one rounding.
inline constexpr double kRoundoff = std::numeric_limits<double>::epsilon() / 2;

inline bool is_whole(double x) {
  return std::isfinite(x) && x == std::floor(x);
}

// A number as messages show it: 12 significant digits, `1e-6`, `inf`.
std::string format_number(double x);

// The nearest number with 12 significant digits. Whole numbers are kept as they are.
double round_level(double x);

// -1, 0 or 1, comparing at 12 significant digits, so that 0.7 + 0.1 reaches 0.8.
int compare_levels(double a, double b);

}  // namespace relc
