#pragma once

#include "runtime/interpreter/instantiate/spares.h"

namespace relc::instantiate {

// Holds up the repairs of the parts that `crews` statements name. All events are in the model.
void add_crews(Assembly& assembly, const std::vector<Placed>& statements,
               const std::vector<Store>& stores);

}  // namespace relc::instantiate
