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

// The mean time from these states until `home`, or a stop. Nothing if some path takes very long or
// comes to a stand, or, without a stop, some variable can change for good.
std::optional<double> time_to_return(const ChainProbe& chain,
                                     const std::vector<model::State>& states,
                                     const model::State& home);

}  // namespace relc::simulation
