// Traps: states that are too hard to reach for a run to meet, and so hard to leave that they count
// in the long run all the same. Failures that breed failures make one, and so does a deadlock.
//
// Walks are forced ever further from the start. The states that they pass are aggregated by their
// distance, and the chain of the distances is solved by elimination. That is exact where all
// states at one distance act alike, and else only an order of magnitude.
#pragma once

#include "runtime/solvers/simulation/runner.h"

namespace relc::simulation {

// The time in traps over the time outside, with a wide margin; infinite if one is never left.
// `origin` is in a usual state, and stays up to `longest` are no traps.
double odds_of_traps(const Runner& runner, const Path& origin, double longest);

// Widens a long-run mean, or a mean time to a stop, for them.
void allow_for_traps(const Runner& runner, const Path& origin, double longest, Estimate& estimate);

}  // namespace relc::simulation
