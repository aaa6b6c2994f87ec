#pragma once

// The distribution of a chain at a time, given that it is still among the `alive` states, which it
// cannot re-enter (Narasimhamurthi's equation 6). The condition may be too unlikely for a double.

#include "runtime/solvers/markov/decay.h"
#include "runtime/solvers/phase_type/absorption.h"

namespace relc::phase_type {

// `alive` holds 1 or 0 for each state. `time` may be infinite. The request's watched sums should be
// 0 outside the alive states. Nothing if the condition is impossible.
std::optional<Solved<Vector>> survivors_at(const Chain& chain, Vector initial, const Vector& alive,
                                           double time, markov::Request request);

// Where the survivors tend as time goes on, and the rate at which they then die, which is 0 if some
// last for ever. The shape is empty if there is no such limit or it depends on the start. Some of
// `start` is alive.
Solved<markov::Decay> limit_of_survivors(const Chain& chain, const Vector& start,
                                         const Vector& alive, const markov::Request& request);

}  // namespace relc::phase_type
