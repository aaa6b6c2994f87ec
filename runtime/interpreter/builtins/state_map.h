#pragma once

// Maps whose keys are a model's states.

#include <map>

#include "runtime/interpreter/builtins/measure_call.h"

namespace relc::builtins {

// The order of each variable of a system state.
std::vector<model::OrderPtr> visible_orders(const model::FlatModel& model);

// The method must have been noted.
Value state_map(const MeasureCall& measure, const std::map<model::State, double>& values,
                const Method& method, eval::Dimension dimension = {});

}  // namespace relc::builtins
