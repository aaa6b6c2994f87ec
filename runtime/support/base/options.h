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
  // A number that comes from a `param` keeps its expression in the params, also in a model's
  // terms. Parts that differ only in which of two equal params they read are then no copies.
  bool keeps_params = false;
  Limits limits;

  bool keeps_exact_numbers() const { return exact || keeps_params; }
};

}  // namespace relc
