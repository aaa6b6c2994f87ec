#pragma once

#include "runtime/interpreter/eval/native.h"

namespace relc::explain {

// Adds to Context::working the steps that a teacher would write out for this call. Each way of
// working it is tried in turn, and the first that arrives at `result` is kept.
void add_working(const eval::NativeCall& call, const eval::Value& result);

}  // namespace relc::explain
