// The importances of dependent parts. A part is put in some state while all others stay as they
// are, and the effect is averaged over the joint distribution.
#pragma once

#include "runtime/analysis/importance/importance.h"
#include "runtime/analysis/importance/joint_chances.h"

namespace relc::importance {

// The chance of failure with the part in the state `worse`, less that with it in `better`, if
// given. Without a part, it is the plain chance of failure.
struct Intervention {
  std::optional<int> part;
  StatePosition worse = 0;
  std::optional<StatePosition> better;
  std::vector<bool> counted;  // by state: where the part must really be; empty for anywhere
};

// All from one diagram, for a horizon with one entry.
Figures effects_of(const Study& study, TermId works, const std::vector<Intervention>& interventions,
                   const measures::Horizon& horizon, double tolerance);

// The term whose mean is the effect, for a model that must be lumped or simulated.
TermId effect_term(const Study& study, TermId works, const Intervention& intervention);

}  // namespace relc::importance
