#pragma once

#include <algorithm>

#include "runtime/support/base/limits.h"

namespace relc {

// The time, from now, and the memory that somebody else's model gets.
inline void cap_for_safety(Limits& limits) {
  constexpr double kSeconds = 10;
  constexpr std::size_t kBytes = std::size_t{1} << 30;
  limits.deadline = seconds_now() + kSeconds;
  limits.max_memory = std::min(limits.max_memory, kBytes);
  limits.max_memory_is_given = true;
}

}  // namespace relc
