#pragma once

// A number in no more digits than its error justifies. A digit is justified if the error is at
// most half a unit in its place. Trailing zeros are dropped only where the number really ends, so
// an availability of 0.99999997 reads 1.00000, never 1.

#include <string>

#include "runtime/support/base/result.h"

namespace relc::results {

inline constexpr int kDefaultDigits = 6;

// Without its unit: "0.999708", "2.5e27", or "0.3 ± 0.2" if it is simulated or has no sure digit.
std::string format_digits(const datum::Number& number, int digits);

// One or two digits, rounded up: "4e-16", "0.012".
std::string format_error(double error);

// "h", "per h", "h^2" or "".
std::string unit_text(int time_power, const std::string& time_unit);

}  // namespace relc::results
