#pragma once

#include <cstdint>
#include <optional>

#include "runtime/support/base/limits.h"

namespace relc {

struct RunOptions {
  std::optional<double> tolerance;  // relative; a measure's own `tolerance` argument overrides it
  std::uint64_t seed = 1;

  bool exact = false;        // rational arithmetic wherever it is possible
  bool explain = false;      // each measure is followed by its working
  bool shows_plans = false;  // and by its plan
  Limits limits;
};

}  // namespace relc
