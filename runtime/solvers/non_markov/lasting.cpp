#include "runtime/solvers/non_markov/lasting.h"

#include <algorithm>
#include <set>
#include <tuple>

#include "runtime/support/base/numbers.h"

namespace relc::non_markov {

Vector lasting_since(const RegenerationPeriods& periods, const Jumps& jumps) {
  // Dijkstra's search, over each period as it is reached before and after one without end.
  std::set<std::tuple<double, std::size_t, bool>> open;
  for (std::size_t period = 0; period < periods.initial.size(); ++period) {
    if (periods.initial[period] > 0) open.emplace(0, period, false);
  }
  const auto has_no_end = [](const distributions::Delay& clock) {
    return clock.shape().high == kInfinity;
  };
  std::set<std::pair<std::size_t, bool>> seen;
  Vector since(jumps.size(), kInfinity);
  while (!open.empty()) {
    const auto [time, index, was_lasting] = open.extract(open.begin()).value();
    const RegenerationPeriod& period = periods.list[index];
    const bool lasts = was_lasting || std::ranges::all_of(period.clocks(), has_no_end);
    if (!seen.emplace(index, lasts).second) continue;
    for (const StateIndex state : period.states()) {
      if (lasts) since[state] = std::min(since[state], time);
    }
    for (const RegenerationPeriod::Exit& exit : period.exits()) {
      const int clock = jumps.firings()[exit.source.firing].clock;
      const double delay = clock < 0 ? 0 : period.clocks()[clock].shape().low;
      open.emplace(time + delay, periods.by_entry.at(exit.to), lasts);
    }
  }
  return since;
}

}  // namespace relc::non_markov
