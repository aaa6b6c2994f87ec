#pragma once

#include "relc/relc.h"
#include "runtime/support/base/result.h"

namespace relc {

// A copy that points into no source, and so outlives the session. Must run on the deep stack.
api::Outcome public_outcome(const Outcome& outcome, int digits);

}  // namespace relc
