#pragma once

// How the mean of a reward changes with every weight of a chain, from one backward solution.
//
// A move from i to j is worth the time in i times the difference between the potentials of j and
// i: the rewards still to come from there (Cao and Chen 1997). Potentials are measured from the
// most visited state, as sums of positive terms, so that their differences keep their digits.
// Each function throws Inexact where it would take too long.

#include "runtime/solvers/markov/solve.h"
#include "runtime/support/base/bounded.h"

namespace relc::markov {

struct Reward {
  Vector by_state;
  double error = 0;  // relative
};

// The derivatives of the mean.
struct Adjoint {
  Solved<Vector> by_reward;        // the chance of each state, or the time in it
  std::vector<Bounded> by_weight;  // in discrete time, at the cost of staying
  std::vector<Bounded> by_start;   // up to a constant, since the chances add up to 1
  Bounded by_time;                 // of continuous time
};

// `shares` is the long run, and `times` the total time in each state.
Adjoint long_run_adjoint(const Chain& chain, std::span<const double> initial, Solved<Vector> shares,
                         const Reward& reward, const Request& request);
Adjoint total_adjoint(const Chain& chain, Solved<Vector> times, const Reward& reward,
                      const Limits& limits);

// At the time t, or over [0, t], by uniformization forward and backward.
Adjoint transient_adjoint(const Chain& chain, std::span<const double> initial, double t,
                          bool is_total, const Reward& reward, const Limits& limits);

}  // namespace relc::markov
