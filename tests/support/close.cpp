#include "tests/support/close.h"

#include <cmath>
#include <limits>

namespace relc::testing {

double relative_gap(double actual, double expected) {
  if (actual == expected) return 0;
  const double gap = std::abs(actual - expected) / std::abs(expected);
  return std::isnan(gap) ? std::numeric_limits<double>::infinity() : gap;
}

}  // namespace relc::testing
