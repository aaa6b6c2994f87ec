#pragma once

// A group's moves, sorted by whether the ages after them depend on when they happen.
//
// A clock has the age a + v t before a move at the time t, and f (a + v t) + w (s - t) at a later
// time s, where f is the move's factor and w the new speed. So the time of the move is forgotten if
// f v = w: where the clock goes on as it did, is dropped, or is minimally repaired in no time.

#include <deque>
#include <map>

#include "runtime/solvers/non_markov/clock_ages.h"
#include "runtime/solvers/non_markov/hazard_table.h"

namespace relc::non_markov {

using ClockSet = std::uint64_t;  // a bit for each

// An outcome, followed through the states that a delay of 0 leaves.
struct WearMove : AgedOutcome {
  std::vector<std::size_t> passed;  // the firings of those delays
  ClockSet kept = 0;                // the clocks whose factor is not 0
  ClockSet marked = 0;              // those whose age tells when the move happened
};

struct WearExit {
  std::size_t firing = 0;
  double rate = 0;             // of an exponential event
  HazardTable* law = nullptr;  // or else of a clock
  std::size_t clock = 0;
  std::vector<WearMove> moves;
};

struct WearState {
  std::vector<double> speeds;  // by clock
  std::vector<WearExit> exits;
  std::vector<WearExit> deadlines;  // the clocks with a fixed time, in declaration order

  bool is_final() const { return exits.empty() && deadlines.empty(); }
};

class WearMoves {
 public:
  explicit WearMoves(const Limits& limits) : limits_(limits) {}

  // Learns this state and all that its clocks and rates lead to. Throws TooLarge if a history can
  // have too many moves whose times are not forgotten, or a law has atoms beside its density.
  void explore(Jumps& jumps, StateIndex state);
  const WearState& operator[](StateIndex state) const { return states_.at(state).value(); }
  // Those of a firing by the calendar.
  const std::vector<WearMove>& calendar_moves(Jumps& jumps, std::size_t firing);

  const std::map<const distributions::Law*, HazardTable>& laws() const { return laws_; }

 private:
  const WearState& learn(Jumps& jumps, StateIndex state);
  HazardTable& table_of(const distributions::Law& law);
  std::vector<WearMove> moves_of(Jumps& jumps, std::size_t firing, int depth);

  Limits limits_;
  std::deque<std::optional<WearState>> states_;
  std::map<StateIndex, int> depths_;
  std::map<std::size_t, std::vector<WearMove>> by_calendar_;
  std::map<const distributions::Law*, HazardTable> laws_;
};

}  // namespace relc::non_markov
