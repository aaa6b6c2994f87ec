#pragma once

// Wood's kinds of coherence for a continuous structure function (section 5.1). No finite search can
// settle them, so these answers rest on a grid of levels and on many states of the other parts.

#include "runtime/model/continuous/terms.h"
#include "runtime/support/base/limits.h"

namespace relc::continuous {

// A level for each continuous part, and a position for each other part.
using Levels = std::vector<double>;

struct Coherence {
  enum class Kind { None, Weak, Coherent, Strong };
  struct Reversal {
    int part = 0;
    Levels worse;
    Levels better;
    double level_of_worse = 0;
    double level_of_better = 0;
  };

  std::optional<Reversal> reversal;
  Kind kind = Kind::None;
  std::vector<bool> relevant;
  std::vector<bool> fully_relevant;
};

// The other parts' states are chains.
Coherence search_coherence(const model::FlatModel& model, const Limits& limits);

// φ(best) - φ(1 - x), where 1 - x reflects each part in its range.
model::FlatModel dual(const model::FlatModel& model);

}  // namespace relc::continuous
