#include "runtime/solvers/non_markov/lasting.h"

#include <algorithm>
#include <set>
#include <tuple>

#include "runtime/support/base/numbers.h"

namespace relc::non_markov {

Vector lasting_since(const Stays& stays, const Jumps& jumps) {
  // Dijkstra's search, over each stay as it is reached before and after one without end.
  std::set<std::tuple<double, std::size_t, bool>> open;
  for (std::size_t stay = 0; stay < stays.initial.size(); ++stay) {
    if (stays.initial[stay] > 0) open.emplace(0, stay, false);
  }
  const auto has_no_end = [](const distributions::Delay& clock) {
    return clock.shape().high == kInfinity;
  };
  std::set<std::pair<std::size_t, bool>> seen;
  Vector since(jumps.size(), kInfinity);
  while (!open.empty()) {
    const auto [time, index, was_lasting] = open.extract(open.begin()).value();
    const Stay& stay = stays.list[index];
    const bool lasts = was_lasting || std::ranges::all_of(stay.clocks(), has_no_end);
    if (!seen.emplace(index, lasts).second) continue;
    for (const StateIndex state : stay.states()) {
      if (lasts) since[state] = std::min(since[state], time);
    }
    for (const Stay::Exit& exit : stay.exits()) {
      const int clock = jumps.firings()[exit.source.firing].clock;
      const double delay = clock < 0 ? 0 : stay.clocks()[clock].shape().low;
      open.emplace(time + delay, stays.by_entry.at(exit.to), lasts);
    }
  }
  return since;
}

}  // namespace relc::non_markov
