// What a few walks can tell of a Markov chain in continuous time that is too large to list.
#pragma once

#include <optional>

#include "runtime/solvers/simulation/simulate.h"

namespace relc::simulation {

struct ChainProbe {
  const model::FlatModel& model;
  std::vector<int> variables;  // closed under what the events read
  Start from;
  TermId stop;
  const Limits& limits;
};

// Whether it has far more states than this. Two independent walks on N states are in the same one
// with a chance of 1 / N at least, so walks that hardly ever meet show that N is large.
bool has_far_more_states(const ChainProbe& chain, double count);

struct WayBack {
  double time;           // the mean, from the states given
  double odds_of_traps;  // for states further out (traps.h)
};

// From these states to `home`, or a stop. Nothing if some path takes very long or comes to a stand,
// or, without a stop, some variable can change for good.
std::optional<WayBack> way_back(const ChainProbe& chain, const std::vector<model::State>& states,
                                const model::State& home);

}  // namespace relc::simulation
