#pragma once

// The size of a diagram hangs on the order of its variables, and no one rule is best for all
// structures. Each order here comes from a depth-first walk, which keeps related variables close.

#include <vector>

#include "runtime/structure/module_plan.h"

namespace relc::structure {

inline constexpr int kOrderRuleCount = 3;

// The module's variables from the top level down. Rule 0 is the likeliest to do well.
std::vector<std::uint32_t> variable_order(const ModulePlan& plan, int rule);

}  // namespace relc::structure
