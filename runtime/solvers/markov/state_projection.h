#pragma once

// A long transient of a large chain, on the states that carry its mass.
//
// A guess at the distribution picks them, and all the others become one state that keeps what
// reaches it. A watched sum then lies between its values with 0 and with its greatest weight there,
// so the bound on the error does not rest on the guess.

#include "runtime/solvers/markov/evolution.h"

namespace relc::markov {

// Whether stepping up to `time` would cost far more than a guess.
bool is_long_transient(const Chain& chain, double time);

// The distribution at an exponential time of mean `time`, with no promise about its error. It is
// also the mean share of that time in each state. The chain is in continuous time.
Vector guess_distribution(const Chain& chain, std::span<const double> initial, double time,
                          const Request& request);

// Nothing where the problem is small or short, or needs most of its states.
std::optional<Evolved> evolve_by_state_projection(const Evolution& problem);

}  // namespace relc::markov
