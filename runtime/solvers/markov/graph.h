#pragma once

// What a chain's graph alone decides.

#include <limits>
#include <optional>

#include "runtime/solvers/markov/chain.h"

namespace relc::markov {

inline constexpr StateIndex kNoState = std::numeric_limits<StateIndex>::max();

// Its multiples, modulo the number of states, are a sample that no regular numbering lines up with.
inline constexpr std::size_t kSpreadingPrime = 2'654'435'761;

// The communicating classes that can be reached, numbered so that moves lead only to later ones.
struct Classes {
  std::vector<StateIndex> of_state;  // kNoState where the state cannot be reached
  std::vector<StateIndex> states;    // class by class, rising within each
  std::vector<StateIndex> start{0};  // of each class in `states`
  std::vector<StateIndex> place;     // of each state within its class
  std::vector<bool> closed;

  std::size_t count() const { return closed.size(); }
  std::span<const StateIndex> members(std::size_t c) const {
    return std::span(states).subspan(start[c], start[c + 1] - start[c]);
  }
  bool is_reached(StateIndex state) const { return of_state[state] != kNoState; }
  bool is_recurrent(StateIndex state) const { return is_reached(state) && closed[of_state[state]]; }
  bool is_transient(StateIndex state) const {
    return is_reached(state) && !closed[of_state[state]];
  }
};

// From the states where `initial` is positive.
Classes find_classes(const Chain& chain, std::span<const double> initial);

// The moves inside one class, with the states numbered by their place in it.
class Block {
 public:
  // `killing` is added to every state's leak.
  Block(const Chain& whole, const Classes& classes, std::size_t c, double killing = 0);

  const Chain& chain() const { return own_ ? *own_ : *whole_; }
  // The weight of each state's moves out of the class. Empty if it is closed.
  std::span<const double> leak() const { return leak_; }

 private:
  const Chain* whole_;
  std::optional<Chain> own_;  // not made where the class is the whole chain
  std::vector<double> leak_;
};

// Chains are numbered outward from the start, so sweeps can leave out the far states while they are
// empty.
class Reach {
 public:
  explicit Reach(const Chain& chain);

  // No state up to this one lies, or can move to one that lies, at the result or beyond.
  std::size_t end_from(std::size_t state) const { return ends_[state / kRun]; }

 private:
  static constexpr std::size_t kRun = 16;

  std::vector<StateIndex> ends_;
};

}  // namespace relc::markov
