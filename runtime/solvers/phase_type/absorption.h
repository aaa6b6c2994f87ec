#pragma once

// A chain cut down to what decides the time until it first enters a set of states.

#include <optional>

#include "runtime/solvers/markov/graph.h"
#include "runtime/solvers/markov/solve.h"

namespace relc::phase_type {

using markov::Chain;
using markov::StateIndex;
using markov::Vector;

// The phases, from each of which the set can still be reached, and then two states without moves.
struct Absorption {
  Chain chain;
  Vector initial;
  Vector finishing;  // the weight of each state's move to done()
  markov::Classes classes;

  std::size_t phase_count() const { return chain.size() - 2; }
  StateIndex done() const { return chain.size() - 2; }
  // Stands for all the states that cannot reach the set.
  StateIndex never() const { return chain.size() - 1; }
  bool may_never_finish() const { return classes.is_reached(never()); }
};

Absorption absorb(const Chain& chain, std::span<const double> initial,
                  const std::vector<bool>& targets);

// The least and the greatest number of moves to done(). The greatest is infinite if there is a
// cycle, or a chance of staying. Both count only the courses that do finish, of which there is one.
struct MoveCounts {
  double least = 0;
  double greatest = 0;
};
MoveCounts moves_to_finish(const Absorption& absorption);

}  // namespace relc::phase_type
