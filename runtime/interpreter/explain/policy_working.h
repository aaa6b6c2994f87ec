#pragma once

#include "runtime/interpreter/eval/native.h"
#include "runtime/interpreter/explain/step.h"

namespace relc::explain {

struct PolicyWorking {
  std::vector<Step> steps;  // the equations, and the cost and the moves of each action
  const char* result;
};

// For a call of `optimal_policy` or `evaluate_policy`.
PolicyWorking policy_working(const eval::NativeCall& call);

}  // namespace relc::explain
