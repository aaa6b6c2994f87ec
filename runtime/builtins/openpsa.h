#pragma once

#include "runtime/builtins/binding.h"
#include "runtime/model/flat_model.h"

namespace relc::builtins {

// For a call with a `t`, which a user would expect to reach the laws of an Open-PSA file.
void warn_of_fixed_mission(eval::Context& context, const model::FlatModel& model);

}  // namespace relc::builtins
