#pragma once

// A smaller chain, whose states are aggregates of a few strongly joined states. Within each, the
// states keep the proportions of the given visits.

#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/markov/graph.h"

namespace relc::markov {

// The jumps of a chain, with the chances weight * hold. A null `hold` stands for ones.
struct Jumps {
  const Chain& chain;
  const CodedVector* hold;
  std::span<const double> leak;  // the chance of each state's jump out of the chain, or empty

  double hold_of(std::size_t state) const { return hold == nullptr ? 1 : (*hold)[state]; }
};

struct Aggregation {
  std::vector<StateIndex> of_state;  // kNoState where the state is left out
  Vector share;                      // the visits to each state, for one to its aggregate

  Chain chain;  // its weights are chances
  Vector leak;  // with the jumps to the states that are left out
  Vector visits;

  Jumps jumps() const { return {chain, nullptr, leak}; }
};

// A state is left out if `visits` has 0 for it, or ends before it.
Aggregation aggregate_states(const Jumps& fine, Vector visits);

}  // namespace relc::markov
