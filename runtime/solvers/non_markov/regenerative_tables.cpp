#include "runtime/solvers/non_markov/regenerative_tables.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/model/densities/convolution.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::non_markov {

RegenerativeStretches::RegenerativeStretches(CalendarFirings found, const Limits& own_limits)
    : Stretches(std::move(found)),
      limits(own_limits),
      jumps(calendar.jumps()),
      periods(jumps, true, limits, true),
      are_entered(jumps.size()) {
  for (const RegenerationPeriod& period : periods.list) {
    for (const RegenerationPeriod::Exit& exit : period.exits()) are_entered[exit.to] = true;
  }
  for (std::size_t place = 0; place < jumps.firings().size(); ++place) {
    if (jumps.firings()[place].clock >= 0 || jumps.firings()[place].rate > 0) continue;
    for (const AgedOutcome& outcome : jumps.ages().outcomes(place))
      moves_[place].push_back(move_of(jumps.firings()[place], outcome));
  }
  const Timetable& table = calendar.timetable();
  for (std::size_t slot = 0; slot < table.cycle_size(); ++slot)
    longest_gap_ = std::max(longest_gap_, table.gap_before(table.prelude_size() + slot));
}

std::vector<DateMove> RegenerativeStretches::moves_of(std::optional<std::size_t> firing,
                                                      StateIndex state) const {
  if (firing) return moves_.at(*firing);
  return {{state, 1, jumps.known_running(state).empty() ? 0.0 : 1.0, true}};
}

const RenewalSystem& RegenerativeStretches::system(double horizon) {
  const auto known = systems_.lower_bound(horizon);
  if (known != systems_.end() && known->first < 64 * horizon) return known->second;
  if (longest_gap_ < 8 * horizon) horizon = std::max(horizon, kMargin * longest_gap_);
  return systems_.try_emplace(horizon, jumps, periods, are_entered, horizon, limits).first->second;
}

const densities::Profile& RegenerativeStretches::table(StateIndex state, Table kind,
                                                       std::size_t index, double horizon) {
  std::map<double, densities::Profile>& known =
      tables_[{state, static_cast<std::size_t>(kind), index}];
  if (const auto found = known.lower_bound(horizon); found != known.end()) return found->second;
  horizon = std::max(horizon, known.empty() ? kMargin * longest_gap_ : 4 * known.rbegin()->first);
  if (kind == Table::TimeSpent || kind == Table::FiringCount) {
    const densities::Profile& rate = table(
        state, kind == Table::TimeSpent ? Table::Presence : Table::FiringAges, index, horizon);
    return known[horizon] = densities::Algebra(horizon, limits)
                                .convolve(rate, densities::Profile::one_until(horizon));
  }
  const RegenerationPeriod& period = periods.list[state];
  return known[horizon] = kind == Table::Presence ? period.presence(index, horizon)
                          : kind == Table::FiringAges
                              ? period.firing_ages({{period.sources()[index], 1}}, horizon)
                          : kind == Table::Inner
                              ? period.inner_factor(index, horizon)
                              : period.clock_factor(static_cast<int>(index) - 1, horizon);
}

DateMove RegenerativeStretches::move_of(const Firing& firing, const AgedOutcome& outcome) const {
  const std::vector<Running>& before = jumps.known_running(firing.from);
  const std::vector<Running>& after = jumps.known_running(outcome.to);
  const auto factor_of = [&](const Running& clock) {
    return outcome.factors[jumps.ages().clock_of(clock.event)];
  };
  const auto refuse = [&](const Running& clock) {
    throw Unsolvable(jumps.model().events[clock.event].span,
                     fmt::format("no numerical method fits this question: the calendar pauses "
                                 "this clock, or leaves it at another age than the others{}",
                                 jumps.where(firing.from)));
  };
  DateMove move{outcome.to, outcome.chance, 0, before == after};
  for (const Running& clock : before) {
    if (factor_of(clock) > 0 && std::ranges::count(after, clock.event, &Running::event) == 0)
      refuse(clock);
  }
  for (const Running& clock : after) {
    const auto own = std::ranges::find(before, clock.event, &Running::event);
    if (own == before.end() && outcome.is_kept && factor_of(clock) > 0)
      throw_kept_age(jumps.model().events[clock.event]);
    const double ratio = own == before.end() ? 0 : factor_of(clock) * own->speed / clock.speed;
    if (&clock != after.data() && densities::snapped_gap(ratio, move.age_ratio) != 0) refuse(clock);
    move.age_ratio = ratio;
    move.keeps_clocks = move.keeps_clocks && ratio == 1;
  }
  return move;
}

}  // namespace relc::non_markov
