#pragma once

// A Markov chain that the calendar's events move at set instants.

#include "runtime/solvers/non_markov/calendar_firings.h"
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
  // No clock of a general law runs in the group.
  CalendarChain(CalendarFirings firings, const Limits& limits);

  const Jumps& jumps() const { return firings_.jumps(); }
  const Timetable& timetable() const { return firings_.timetable(); }
  const markov::Chain& chain() const { return chain_; }
  std::size_t size() const { return chain_.size(); }
  markov::Request request() const { return {limits_, 1e-14}; }

  Walk start(Vector chances, std::size_t instants, bool keeps_totals) const;
  // Goes on until this many instants have passed.
  void advance(Walk& walk, std::size_t instants) const;

  // The discrete chain of whole cycles, on the states that can be reached from `first`.
  Solved<markov::Chain> cycle_chain(const Vector& first) const;

 private:
  CalendarFirings firings_;
  Limits limits_;
  markov::Chain chain_;
};

void add_scaled(Vector& sum, double factor, const Vector& part);

}  // namespace relc::non_markov
