// Where an unbounded variable drifts beyond the ceiling of a truncated chain.
//
// The variable is held at positions that rise by a fifth, up to 5e8. At each, the other variables
// make a small chain, and the drift is the mean over its stationary distribution (the mean drift
// condition of quasi-birth-death processes). The stationary mass is taken to change with each step
// by the ratio of the speeds up and down, as in a birth-death chain.
#pragma once

#include "runtime/solvers/statespace/state_space.h"

namespace relc::measures {

inline constexpr model::StatePosition kFarOut = 1 << 29;

struct FarDrift {
  // The mean speeds at the farthest position that it can reach.
  double up = 0;
  double down = 0;
  // Whether it rises so fast somewhere that mass could gather there again.
  bool may_gather = false;

  bool escapes() const { return up > 0 && up >= down * (1 - 1e-12); }
};

// Of one entry of the space's states. A move to a stop counts as a fall to 0.
FarDrift far_drift(const model::FlatModel& model, const statespace::StateSpace& space,
                   std::size_t entry, const Limits& limits);

}  // namespace relc::measures
