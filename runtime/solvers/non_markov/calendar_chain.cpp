#include "runtime/solvers/non_markov/calendar_chain.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/solvers/markov/builder.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::non_markov {
namespace {

std::vector<int> calendar_events(const Jumps& jumps) {
  std::vector<int> events = jumps.group().events;
  std::erase_if(events, [&](int event) {
    return !has_event(jumps.model(), {{}, {event}}, model::Timing::Kind::Calendar);
  });
  return events;
}

[[noreturn]] void throw_general_law(const Jumps& jumps, const Firing& firing) {
  const model::Event& event = jumps.model().events[firing.events[0]];
  throw Unsolvable(event.span,
                   fmt::format("no numerical method fits this question: the law {} is bound up "
                               "with an event by the calendar{}",
                               event.timing.law.laws[0]->description(), jumps.where(firing.from)),
                   "a calendar can be solved together with exponential and `erlang` laws");
}

// Says whether the state is new to the set.
bool insert(std::vector<bool>& states, StateIndex state) {
  if (states.size() <= state) states.resize(state + 1);
  const bool is_new = !states[state];
  states[state] = true;
  return is_new;
}

}  // namespace

void add_scaled(Vector& sum, double factor, const Vector& part) {
  for (std::size_t i = 0; i < part.size(); ++i) sum[i] += part[i] == 0 ? 0 : factor * part[i];
}

CalendarChain::CalendarChain(std::unique_ptr<Jumps> jumps, const Limits& limits)
    : jumps_(std::move(jumps)),
      limits_(limits),
      timetable_(jumps_->model(), calendar_events(*jumps_)),
      firings_(timetable_.due_sets().size()) {
  explore();
  for (StateIndex state = 0; state < jumps_->size(); ++state) jumps_->timed_firings(state);
  markov::ChainBuilder builder(jumps_->size(), false);
  for (StateIndex state = 0; state < jumps_->size(); ++state) {
    for (const std::size_t place : jumps_->timed_firings(state)) {
      const Firing& firing = jumps_->firings()[place];
      if (firing.clock >= 0) throw_general_law(*jumps_, firing);
      for (const Outcome& outcome : firing.outcomes) {
        if (outcome.to != state) builder.add(outcome.to, firing.rate * outcome.chance);
      }
    }
    builder.end_row();
  }
  chain_ = builder.take();
}

CalendarChain::StateSet CalendarChain::after_instant(std::size_t instant, StateSet states) {
  limits_.check_time();
  std::vector<StateIndex> reached;
  for (StateIndex state = 0; state < states.size(); ++state) {
    if (states[state]) reached.push_back(state);
  }
  for (std::size_t i = 0; i < reached.size() && timetable_.gap_before(instant) > 0; ++i) {
    for (const std::size_t place : jumps_->timed_firings(reached[i])) {
      if (jumps_->firings()[place].clock >= 0) throw_general_law(*jumps_, jumps_->firings()[place]);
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

// An event is tried only in the states that can be there when it is due: elsewhere it might fault.
void CalendarChain::explore() {
  StateSet states;
  for (const double chance : jumps_->initial()) states.push_back(chance > 0);
  const std::size_t prelude = timetable_.prelude_size();
  for (std::size_t instant = 0; instant < prelude; ++instant)
    states = after_instant(instant, std::move(states));
  for (StateSet seen;;) {
    bool has_new = false;
    for (StateIndex state = 0; state < states.size(); ++state)
      has_new |= states[state] = states[state] && insert(seen, state);
    if (!has_new) return;
    for (std::size_t slot = 0; slot < timetable_.cycle_size(); ++slot)
      states = after_instant(prelude + slot, std::move(states));
  }
}

std::optional<std::size_t> CalendarChain::firing_at(std::size_t instant, StateIndex state) const {
  const auto& known = firings_[timetable_.due_at(instant)];
  return state < known.size() ? known[state] : std::nullopt;
}

Walk CalendarChain::start(Vector chances, std::size_t instants, bool keeps_totals) const {
  return {instants, std::move(chances), Vector(keeps_totals ? size() : 0),
          Vector(keeps_totals ? jumps_->firings().size() : 0)};
}

void CalendarChain::advance(Walk& walk, std::size_t instants) const {
  for (; walk.instants < instants; ++walk.instants) {
    limits_.check_time();
    const double gap = timetable_.gap_before(walk.instants);
    const double mass = std::accumulate(walk.chances.begin(), walk.chances.end(), 0.0);
    if (mass == 0) continue;
    Vector before = walk.chances;
    for (double& chance : before) chance /= mass;
    auto [after, method] = markov::transient(chain_, before, {&gap, 1}, request());
    if (!walk.time_spent.empty()) {
      const auto spent = markov::accumulated(chain_, before, {&gap, 1}, request());
      add_scaled(walk.time_spent, mass, spent.value[0]);
      method.error = std::max(method.error, spent.method.error);
    }
    // The errors of the steps are independent roundings.
    method.error = std::hypot(walk.method.error, method.error) - walk.method.error;
    walk.method.include(method);
    std::ranges::fill(walk.chances, 0);
    for (StateIndex state = 0; state < size(); ++state) {
      const double chance = mass * after[0][state];
      const auto place = chance > 0 ? firing_at(walk.instants, state) : std::nullopt;
      if (!place) {
        walk.chances[state] += chance;
        continue;
      }
      if (!walk.fired.empty()) walk.fired[*place] += chance;
      for (const Outcome& outcome : jumps_->firings()[*place].outcomes)
        walk.chances[outcome.to] += chance * outcome.chance;
    }
  }
}

Solved<markov::Chain> CalendarChain::cycle_chain(const Vector& first) const {
  const std::size_t prelude = timetable_.prelude_size();
  std::vector<std::vector<std::pair<StateIndex, double>>> rows(size());
  std::vector<bool> seen(size());
  std::vector<StateIndex> open;
  for (StateIndex state = 0; state < size(); ++state) {
    if (first[state] > 0 && insert(seen, state)) open.push_back(state);
  }
  Method worst;
  for (std::size_t i = 0; i < open.size(); ++i) {
    limits_.check_memory(size() * sizeof(rows[0][0]), "the chain of whole cycles of the calendar");
    Walk walk = start(Vector(size()), prelude, false);
    walk.chances[open[i]] = 1;
    advance(walk, prelude + timetable_.cycle_size());
    if (walk.method.error >= worst.error) worst = walk.method;
    for (StateIndex state = 0; state < size(); ++state) {
      if (walk.chances[state] == 0) continue;
      rows[open[i]].emplace_back(state, walk.chances[state]);
      if (insert(seen, state)) open.push_back(state);
    }
  }
  markov::ChainBuilder builder(size(), true);
  for (StateIndex state = 0; state < size(); ++state) {
    if (rows[state].empty()) builder.add(state, 1);
    for (const auto& [target, chance] : rows[state]) builder.add(target, chance);
    builder.end_row();
  }
  // An error in each row can enter a result once for each state on a path.
  worst.error *= 2 * std::min<double>(open.size(), 16);
  return {builder.take(), std::move(worst)};
}

}  // namespace relc::non_markov
