#pragma once

// --exact and --explain. Both wrap the ordinary built-ins, which know nothing of them: a function
// is first run as usual, so that it gives the usual errors and the shape of its result.

#include "runtime/interpreter/eval/native.h"
#include "runtime/support/base/options.h"

namespace relc::explain {

eval::NativeTable natives_for(const RunOptions& options);

}  // namespace relc::explain
