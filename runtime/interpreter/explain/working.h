#pragma once

#include "runtime/interpreter/eval/native.h"

namespace relc::explain {

// Adds to Context::working the steps that a student would write out for this call, if it is a
// measure or a policy: the states, the generator, the equations and their solution.
void add_working(const eval::NativeCall& call);

}  // namespace relc::explain
