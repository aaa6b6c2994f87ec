#pragma once

#include "runtime/interpreter/explain/board.h"

namespace relc::explain {

// For a call of `optimal_policy` or `evaluate_policy`: the equation, the cost and the moves of each
// action, and the solution.
void write_policy(Board& board, const eval::NativeCall& call, const eval::Value& result);

}  // namespace relc::explain
