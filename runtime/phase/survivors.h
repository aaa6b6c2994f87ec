#pragma once

// The distribution of a chain at a time, given that it is still among the `alive` states, which it
// cannot re-enter (Narasimhamurthi's equation 6). The condition may be too unlikely for a double.

#include "runtime/phase/absorption.h"

namespace relc::phase {

// `alive` holds 1 or 0 for each state. `time` may be infinite. The request's watched sums should be
// 0 outside the alive states. Nothing if the condition is impossible.
std::optional<Solved<Vector>> survivors_at(const Chain& chain, Vector initial, const Vector& alive,
                                           double time, markov::Request request);

}  // namespace relc::phase
