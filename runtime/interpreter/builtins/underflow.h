#pragma once

#include "runtime/analysis/measures/independent.h"
#include "runtime/interpreter/eval/value.h"
#include "runtime/model/densities/profile.h"

namespace relc::builtins {

// A result that may be positive, but came out as 0 or next to it. Tables of general laws give up
// sooner than doubles do.
inline eval::Number underflowed(bool may_be_tabulated, eval::Dimension dimension = {}) {
  return {0, 0, may_be_tabulated ? densities::kLeastResult : measures::kSmallestAccurate,
          dimension};
}

}  // namespace relc::builtins
