#include "runtime/solvers/non_markov/calendar_firings.h"

namespace relc::non_markov {
namespace {

std::vector<int> calendar_events(const Jumps& jumps) {
  std::vector<int> events = jumps.group().events;
  std::erase_if(events, [&](int event) {
    return !has_event(jumps.model(), {{}, {event}}, model::Timing::Kind::Calendar);
  });
  return events;
}

// Says whether the state is new to the set.
bool insert(std::vector<bool>& states, StateIndex state) {
  if (states.size() <= state) states.resize(state + 1);
  const bool is_new = !states[state];
  states[state] = true;
  return is_new;
}

}  // namespace

// An event is tried only in the states that can be there when it is due: elsewhere it might fault.
CalendarFirings::CalendarFirings(std::unique_ptr<Jumps> jumps, const Limits& limits,
                                 const std::function<void(Jumps&, StateIndex)>& check)
    : jumps_(std::move(jumps)),
      timetable_(jumps_->model(), calendar_events(*jumps_)),
      firings_(timetable_.due_sets().size()) {
  StateSet checked;
  const auto reach = [&](StateIndex state) {
    if (!insert(checked, state)) return;
    jumps_->timed_firings(state);
    check(*jumps_, state);
  };
  StateSet states;
  for (const double chance : jumps_->initial()) states.push_back(chance > 0);
  const auto pass = [&](std::size_t first, std::size_t count) {
    for (std::size_t instant = first; instant < first + count; ++instant) {
      limits.check_time();
      states = after_instant(instant, std::move(states), reach);
    }
  };
  pass(0, timetable_.prelude_size());
  for (StateSet seen;;) {
    bool has_new = false;
    for (StateIndex state = 0; state < states.size(); ++state)
      has_new |= states[state] = states[state] && insert(seen, state);
    if (!has_new) break;
    pass(timetable_.prelude_size(), timetable_.cycle_size());
  }
  for (StateIndex state = 0; state < jumps_->size(); ++state) reach(state);
}

CalendarFirings::StateSet CalendarFirings::after_instant(
    std::size_t instant, StateSet states, const std::function<void(StateIndex)>& reach) {
  std::vector<StateIndex> reached;
  for (StateIndex state = 0; state < states.size(); ++state) {
    if (states[state]) reached.push_back(state);
  }
  for (std::size_t i = 0; i < reached.size() && timetable_.gap_before(instant) > 0; ++i) {
    reach(reached[i]);
    for (const std::size_t place : jumps_->timed_firings(reached[i])) {
      for (const Outcome& outcome : jumps_->firings()[place].outcomes) {
        if (insert(states, outcome.to)) reached.push_back(outcome.to);
      }
    }
  }
  const std::vector<int>& due = timetable_.due_sets()[timetable_.due_at(instant)];
  auto& known = firings_[timetable_.due_at(instant)];
  known.resize(jumps_->size());
  StateSet after;
  for (const StateIndex state : reached) {
    if (due.empty() || jumps_->is_stopped(state)) {
      insert(after, state);
      continue;
    }
    const std::size_t place =
        known[state] ? known[state].value_or(0) : jumps_->add_calendar_firing(state, due);
    known[state] = place;
    for (const Outcome& outcome : jumps_->firings()[place].outcomes) insert(after, outcome.to);
  }
  return after;
}

std::optional<std::size_t> CalendarFirings::firing_of(std::size_t due, StateIndex state) const {
  return state < firings_[due].size() ? firings_[due][state] : std::nullopt;
}

}  // namespace relc::non_markov
