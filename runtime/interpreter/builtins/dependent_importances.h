#pragma once

#include "runtime/interpreter/builtins/importances.h"
#include "runtime/interpreter/builtins/simulated_call.h"

namespace relc::builtins {

// `birnbaum`, `criticality`, `risk_achievement` or `risk_reduction`, as the call's name says, over
// the joint state of the parts. It gives a value for each part, for a horizon with one entry.
List joint_importances(const SimulatedCall& measure, importance::Threshold level,
                       const std::vector<importance::Comparison>& comparisons,
                       const measures::Horizon& horizon);

}  // namespace relc::builtins
