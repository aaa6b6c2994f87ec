#pragma once

// What a search finds of a chain in continuous time, apart from its rates: the states, and where
// each event leads from each. A sweep over rates searches once, and then only weighs this.

#include "runtime/solvers/statespace/state_space.h"

namespace relc::statespace {

struct StateSpace::Structure {
  // One that is enabled in a state. Its moves run up to `moves_end`.
  struct Firing {
    std::uint32_t event;  // its place in the group
    bool has_rate;        // if not, where it leads is not known
    std::uint32_t moves_end;
  };
  struct Move {
    std::uint32_t place;  // in the chain's `weight`
    double chance;
  };

  StateStore states;
  markov::Chain chain;
  std::vector<double> initial;
  std::vector<bool> stopped;
  std::vector<std::uint32_t> firings_ends;  // by state
  std::vector<Firing> firings;
  std::vector<Move> moves;
};

}  // namespace relc::statespace
