#pragma once

// The slowest decay of the mass on the transient states: q A = a q with q >= 0 and a least, where
// -A is the generator (or P - I) on them. q is the quasi-stationary distribution.
//
// Inverse iteration finds it without subtraction, so `a` keeps its relative accuracy however small
// it is. If y A = x, then a lies between the least and the greatest of x / y (Collatz and
// Wielandt), and mass spread as y decays for ever at a rate between the two.
//
// With several classes, q lives on the slowest one and on the states that it leads to.

#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/markov/graph.h"

namespace relc::markov {

struct Decay {
  // It adds up to 1. Empty where the slowest decay is shared by classes that do not lead to one
  // another, so that the shape depends on the start.
  Vector shape;
  double rate = 0;
  double rate_error = 0;  // relative, from the bracket
};

// The error of the method covers the rate and each entry of the shape. Nothing if there is no
// transient state.
std::optional<Solved<Decay>> slowest_decay(const Chain& chain, const Classes& classes,
                                           const Request& request);

}  // namespace relc::markov
