#pragma once

// The states that a group can reach along its timetable, and what the calendar does in each.

#include <functional>

#include "runtime/solvers/non_markov/jumps.h"
#include "runtime/solvers/non_markov/timetable.h"

namespace relc::non_markov {

class CalendarFirings {
 public:
  // `check` sees each state when it is reached, so that a method can refuse the group early.
  CalendarFirings(std::unique_ptr<Jumps> jumps, const Limits& limits,
                  const std::function<void(Jumps&, StateIndex)>& check);

  Jumps& jumps() const { return *jumps_; }
  const Timetable& timetable() const { return timetable_; }
  // The firing of one of the timetable's due sets in a state that can be there then. Nothing if the
  // set is empty or the state is stopped.
  std::optional<std::size_t> firing_of(std::size_t due, StateIndex state) const;

 private:
  using StateSet = std::vector<bool>;
  StateSet after_instant(std::size_t instant, StateSet states,
                         const std::function<void(StateIndex)>& reach);

  std::unique_ptr<Jumps> jumps_;
  Timetable timetable_;
  std::vector<std::vector<std::optional<std::size_t>>> firings_;  // by due set and state
};

}  // namespace relc::non_markov
