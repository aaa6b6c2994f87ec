#pragma once

// --exact and --explain. Both wrap the ordinary built-ins, which know nothing of them: a function
// is first run as usual, so that it gives the usual errors and the shape of its result.

#include "runtime/base/options.h"
#include "runtime/eval/native.h"

namespace relc::modes {

eval::NativeTable natives_for(const RunOptions& options);

}  // namespace relc::modes
