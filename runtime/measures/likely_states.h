// A large chain over a finite time, on the states that carry its mass.
//
// The search leaves the unlikely states unexplored, and they then keep whatever reaches them. With
// the quantity taken as 0 there the answer is too small, and with its greatest value too large
// (finite state projection). More states are taken until the two agree to the tolerance, so the
// bound on the error does not rest on any guess about what was left out.
#pragma once

#include "runtime/measures/analysis.h"
#include "runtime/measures/horizon.h"

namespace relc::measures {

// Nothing where the chain is small, is no Markov chain, or would be needed nearly whole.
std::optional<Solved<std::vector<Mean>>> mean_on_likely_states(Analysis& analysis,
                                                               statespace::Exploration exploration,
                                                               model::TermId term,
                                                               const Horizon& horizon,
                                                               double tolerance);

}  // namespace relc::measures
