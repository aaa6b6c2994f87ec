#pragma once

// Stretches of a group whose clocks start and stop together (regeneration_periods.h).
//
// The clocks that run in a state then share one age. Those that run through a date have started at
// some time σ before it, with a measure g. Their inner chain starts anew from the state that the
// date leaves, so at a time t after it they are in inner state k with chance p_k(t) ∫ g(dσ) S(t -
// σ). Their exits are the α of the renewal equations for the rest of the stretch. A date that
// changes the speed of the clocks, or scales their age, maps σ linearly.

#include "runtime/solvers/non_markov/stretch.h"

namespace relc::non_markov {

// Throws Unsolvable if a clock outlives the regeneration period of this state.
void require_regeneration(Jumps& jumps, StateIndex state, const Limits& limits);

// Throws Unsolvable if a date leaves clocks with different ages.
std::unique_ptr<Stretches> regenerative_stretches(CalendarFirings calendar, const Limits& limits);

}  // namespace relc::non_markov
