#pragma once

// The ways of following a chain through time.

#include <optional>

#include "runtime/solvers/markov/arithmetic.h"

namespace relc::markov {

struct Evolution {
  const Chain& chain;
  std::span<const double> initial;
  std::span<const double> times;
  bool accumulate = false;  // the time spent up to each time, and not the distribution then
  const Request& request;
  Vector exits;  // of each state
  // Jumps per unit of time: above every exit rate, or 1 in discrete time.
  double uniformization_rate = 1;
  // A guess at the least watched sum, as a share of its greatest weight. A wrong one costs time.
  double least_sum = 1e-7;

  // The chance that a jump at that uniformization rate leaves state i where it is.
  double stay(std::size_t i) const {
    return chain.discrete ? chain.stay[i] : (uniformization_rate - exits[i]) / uniformization_rate;
  }
};

using Evolved = Solved<std::vector<Vector>>;

Evolution evolution_of(const Chain& chain, std::span<const double> initial,
                       std::span<const double> times, bool accumulate, const Request& request);
// By squaring or by uniformization, whichever is the quicker.
Evolved evolve_on_all_states(const Evolution& problem);

// Infinite where the matrices would pass kMostBytesForSpeed.
double squaring_work(const Evolution& problem);
Evolved evolve_by_squaring(const Evolution& problem);

// Nothing if it would take more than `max_work`. It tries for at least `trial_work` in the hope
// that the chain settles.
std::optional<Evolved> evolve_by_uniformization(const Evolution& problem, double max_work,
                                                double trial_work);

}  // namespace relc::markov
