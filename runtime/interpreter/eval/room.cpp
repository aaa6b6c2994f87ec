#include "runtime/interpreter/eval/room.h"

#include <algorithm>

#include "runtime/interpreter/eval/value.h"

namespace relc::eval {

void check_room_for(const Limits& limits, double length) {
  constexpr double kWorthChecking = 10'000;
  limits.check_list_length(length);
  if (length < kWorthChecking) return;
  limits.check_time();
  limits.check_memory(static_cast<std::size_t>(std::min(length * sizeof(Value), 1e18)),
                      "this calculation");
}

}  // namespace relc::eval
