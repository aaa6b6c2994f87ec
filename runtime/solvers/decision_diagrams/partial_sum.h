#pragma once

#include <cmath>

#include "runtime/support/base/numbers.h"

namespace relc::decision_diagrams {

// A sum that knows how much of it may be the rounding error of its terms.
struct PartialSum {
  long double sum = 0;
  double magnitude = 0;  // the sum of the terms' sizes

  PartialSum operator+(double term) const { return {sum + term, magnitude + std::abs(term)}; }
  PartialSum operator+(const PartialSum& other) const {
    return {sum + other.sum, magnitude + other.magnitude};
  }

  // As in the model's own arithmetic, a sum that is nothing but rounding error is 0.
  double value() const {
    const auto rounded = static_cast<double>(sum);
    return std::abs(rounded) < 4 * kRoundoff * magnitude && !is_whole(rounded) ? 0 : rounded;
  }

  // Whether the two differ only as 0.1 + 0.2 and 0.3 do.
  bool matches(const PartialSum& other) const {
    if (sum == other.sum) return true;
    if (!(std::abs(sum - other.sum) < 2 * kRoundoff * (magnitude + other.magnitude))) return false;
    return std::abs(sum - other.sum) < 1 && std::isfinite(magnitude + other.magnitude);
  }
};

}  // namespace relc::decision_diagrams
