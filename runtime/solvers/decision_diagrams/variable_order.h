#pragma once

// The size of a diagram hangs on the order of its variables, and no one rule is best for all
// structures.

#include <array>
#include <vector>

#include "runtime/solvers/decision_diagrams/module_plan.h"

namespace relc::decision_diagrams {

enum class OrderRule {
  // A depth-first walk, which keeps related variables close and follows a network's frontier.
  LargestFirst,
  SmallestFirst,
  // A unit of weight flows down from the result, and the variable that gets most comes next
  // (after Minato). A gate shares its weight among its inputs, in favour of the large ones.
  Flow,
  // The same, also in favour of inputs whose variables are nearly all placed.
  FinishingFlow,
};

inline constexpr std::array kOrderRules{OrderRule::FinishingFlow, OrderRule::Flow,
                                        OrderRule::LargestFirst, OrderRule::SmallestFirst};

// The module's variables from the top level down. Empty if the rule would take too long.
std::vector<std::uint32_t> variable_order(const ModulePlan& plan, const ValueTable& values,
                                          OrderRule rule);

}  // namespace relc::decision_diagrams
