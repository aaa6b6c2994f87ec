#pragma once

#include "runtime/support/base/limits.h"

namespace relc::eval {

// Call before making a list of `length` values in one step. It checks the length and, where that
// is great enough to matter, time and memory.
void check_room_for(const Limits& limits, double length);

}  // namespace relc::eval
