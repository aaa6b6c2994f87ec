#pragma once

// A Markov chain that the calendar's events move at set instants.

#include "runtime/solvers/non_markov/timetable.h"
#include "runtime/solvers/non_markov/transient_solution.h"

namespace relc::non_markov {

// A distribution on its way through the timetable, just after some instant. It may be a sum of
// distributions, since all that is done to it is linear.
struct Walk {
  std::size_t instants = 0;  // how many have passed
  Vector chances;
  Vector time_spent;  // by state; empty unless totals are kept
  Vector fired;       // by firing, for those of the calendar
  Method method{"calendar phases", 0, 0, ErrorKind::Estimate};
};

class CalendarChain {
 public:
  // Finds the states that can be reached, instant by instant.
  CalendarChain(std::unique_ptr<Jumps> jumps, const Limits& limits);

  const Jumps& jumps() const { return *jumps_; }
  const Timetable& timetable() const { return timetable_; }
  const markov::Chain& chain() const { return chain_; }
  std::size_t size() const { return chain_.size(); }
  markov::Request request() const { return {limits_, 1e-14}; }

  Walk start(Vector chances, std::size_t instants, bool keeps_totals) const;
  // Goes on until this many instants have passed.
  void advance(Walk& walk, std::size_t instants) const;
  // The firing of the instant's events in a state that can be there then, unless it is stopped.
  std::optional<std::size_t> firing_at(std::size_t instant, StateIndex state) const;

  // The discrete chain of whole cycles, on the states that can be reached from `first`.
  Solved<markov::Chain> cycle_chain(const Vector& first) const;

 private:
  using StateSet = std::vector<bool>;
  void explore();
  StateSet after_instant(std::size_t instant, StateSet states);

  std::unique_ptr<Jumps> jumps_;
  Limits limits_;
  Timetable timetable_;
  std::vector<std::vector<std::optional<std::size_t>>> firings_;  // by due set and state
  markov::Chain chain_;
};

void add_scaled(Vector& sum, double factor, const Vector& part);

}  // namespace relc::non_markov
