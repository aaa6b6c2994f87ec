#include "runtime/solvers/non_markov/calendar_chain.h"

#include <algorithm>
#include <numeric>

#include "runtime/solvers/markov/builder.h"
#include "runtime/support/base/numbers.h"

namespace relc::non_markov {

void add_scaled(Vector& sum, double factor, const Vector& part) {
  for (std::size_t i = 0; i < part.size(); ++i) sum[i] += part[i] == 0 ? 0 : factor * part[i];
}

CalendarChain::CalendarChain(CalendarFirings firings, const Limits& limits)
    : firings_(std::move(firings)), limits_(limits) {
  markov::ChainBuilder builder(jumps().size(), false);
  for (StateIndex state = 0; state < jumps().size(); ++state) {
    for (const std::size_t place : firings_.jumps().timed_firings(state)) {
      const Firing& firing = jumps().firings()[place];
      for (const Outcome& outcome : firing.outcomes) {
        if (outcome.to != state) builder.add(outcome.to, firing.rate * outcome.chance);
      }
    }
    builder.end_row();
  }
  chain_ = builder.take();
}

Walk CalendarChain::start(Vector chances, std::size_t instants, bool keeps_totals) const {
  return {instants, std::move(chances), Vector(keeps_totals ? size() : 0),
          Vector(keeps_totals ? jumps().firings().size() : 0)};
}

void CalendarChain::advance(Walk& walk, std::size_t instants) const {
  for (; walk.instants < instants; ++walk.instants) {
    limits_.check_time();
    const double gap = timetable().gap_before(walk.instants);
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
      const auto place =
          chance > 0 ? firings_.firing_of(timetable().due_at(walk.instants), state) : std::nullopt;
      if (!place) {
        walk.chances[state] += chance;
        continue;
      }
      if (!walk.fired.empty()) walk.fired[*place] += chance;
      for (const Outcome& outcome : jumps().firings()[*place].outcomes)
        walk.chances[outcome.to] += chance * outcome.chance;
    }
  }
}

Solved<markov::Chain> CalendarChain::cycle_chain(const Vector& first) const {
  const std::size_t prelude = timetable().prelude_size();
  std::vector<std::vector<std::pair<StateIndex, double>>> rows(size());
  std::vector<bool> seen(size());
  std::vector<StateIndex> open;
  const auto reach = [&](StateIndex state) {
    if (!seen[state]) open.push_back(state);
    seen[state] = true;
  };
  for (StateIndex state = 0; state < size(); ++state) {
    if (first[state] > 0) reach(state);
  }
  Method worst;
  // NOLINTNEXTLINE(modernize-loop-convert): `open` grows in the loop
  for (std::size_t i = 0; i < open.size(); ++i) {
    limits_.check_memory(size() * sizeof(rows[0][0]), "the chain of whole cycles of the calendar");
    Walk walk = start(Vector(size()), prelude, false);
    walk.chances[open[i]] = 1;
    advance(walk, prelude + timetable().cycle_size());
    if (walk.method.error >= worst.error) worst = walk.method;
    for (StateIndex state = 0; state < size(); ++state) {
      if (walk.chances[state] == 0) continue;
      rows[open[i]].emplace_back(state, walk.chances[state]);
      reach(state);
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
