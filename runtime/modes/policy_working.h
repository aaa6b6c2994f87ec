#pragma once

#include "runtime/eval/native.h"
#include "runtime/modes/step.h"

namespace relc::modes {

struct PolicyWorking {
  std::vector<Step> steps;  // the equations, and the cost and the moves of each action
  const char* result;
};

// For a call of `optimal_policy` or `evaluate_policy`.
PolicyWorking policy_working(const eval::NativeCall& call);

}  // namespace relc::modes
