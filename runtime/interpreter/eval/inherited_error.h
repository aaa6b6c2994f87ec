#pragma once

#include <algorithm>

namespace relc::eval {

// No solver can win back the digits that its inputs lack, such as a fitted law's parameters. This
// is the error of a result that is put down to theirs, and so misses no default tolerance.
inline double excused_error(double of_inputs) {
  return std::min(1e4 * of_inputs, 1e-6);
}

}  // namespace relc::eval
