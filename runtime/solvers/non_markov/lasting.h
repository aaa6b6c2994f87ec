#pragma once

// Which chances are positive, to tell one that has underflowed from one that is 0. A state has a
// chance at every time after its earliest entry if it, or a regeneration period on the way to it,
// has no longest duration.

#include "runtime/solvers/non_markov/regeneration_periods.h"

namespace relc::non_markov {

// That earliest time for each state; infinite for the others.
Vector lasting_since(const RegenerationPeriods& periods, const Jumps& jumps);

}  // namespace relc::non_markov
