#pragma once

#include "runtime/interpreter/explain/board.h"

namespace relc::explain {

// For a call of `age_replacement`: the cost of a renewal cycle over its length, and where that is
// least (Barlow and Proschan 1965). Throws Inexact under a discount.
void write_age_replacement(Board& board, const eval::NativeCall& call, const eval::Value& result);

}  // namespace relc::explain
