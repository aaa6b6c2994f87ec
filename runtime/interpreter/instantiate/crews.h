#pragma once

#include "runtime/interpreter/instantiate/assembly.h"

namespace relc::instantiate {

// Slows or holds up the repairs of the parts in each `crews` statement, once all transitions are
// there. A queue becomes a hidden variable for each part: its place, or 0 outside the queue.
void add_crews(Assembly& assembly, const std::vector<Placed>& statements);

}  // namespace relc::instantiate
