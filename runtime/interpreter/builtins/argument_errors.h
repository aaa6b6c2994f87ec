#pragma once

// Carries the errors of a function's arguments into its result.
//
// A solver takes doubles, and knows nothing of how sure they are. So the function is run again with
// each uncertain argument, and each uncertain number of its model, moved to the ends of its error.
// How far the result moves is added to the result's own error.

#include "runtime/interpreter/builtins/binding.h"

namespace relc::builtins {

Value with_argument_errors(const NativeCall& call, NativeFunction run);

}  // namespace relc::builtins
