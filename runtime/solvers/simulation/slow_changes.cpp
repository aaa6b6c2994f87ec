#include "runtime/solvers/simulation/slow_changes.h"

#include <map>
#include <set>

#include "runtime/model/distributions/traits.h"
#include "runtime/support/base/attempt.h"

namespace relc::simulation {
namespace {

// A time that is set, or nearly so.
struct Beat {
  double length = 0;
  double variance = 0;
};

// Where m p is nearly n q, the phases come round in p q / |m p - n q|. That weighs about 1 / (m n).
// Chance alone spreads them over a cycle in p^3 / (2 pi^2 variance).
double time_to_drift(const Beat& longer, const Beat& shorter) {
  constexpr int kHighestMultiple = 10;
  const double p = longer.length;
  const double q = shorter.length;
  double longest = 0;
  for (int m = 1; m <= kHighestMultiple; ++m) {
    const double n = std::round(m * p / q);
    const double pace =
        std::abs(densities::snapped_gap(m * p, n * q)) / (p * q) +
        20 * (m * m * longer.variance / (p * p * p) + n * n * shorter.variance / (q * q * q));
    if (n >= 1 && pace > 0) longest = std::max(longest, 1 / pace / (m * n));
  }
  return longest;
}

// Nothing if the rule's time varies by more than a few percent of itself.
std::optional<Beat> beat_of(const Rules& rules, const Outlook& outlook, std::uint32_t number) {
  const Rule& rule = rules.rules[number];
  if (rule.kind == Trigger::Instant) return Beat{};
  if (rule.kind != Trigger::After) return std::nullopt;
  const ClockLaw& clock = rules.laws[rule.first_law];
  if (clock.is_fixed) return Beat{outlook.mean_time_of(number)};
  if (!clock.has_hazard || 2 / clock.steepness > 0.05 * outlook.mean_time_of(number))
    return std::nullopt;
  return Beat{clock.law->moment(1).value, clock.law->variance().value};
}

// A round of states that a variable makes by such times alone.
std::optional<Beat> cycle_of(const Rules& rules, const Outlook& outlook, std::uint32_t entry) {
  std::map<std::size_t, std::pair<Beat, std::size_t>> quickest;  // by state, with the next
  std::set<std::size_t> left_at_random;
  for (const Outlook::Move& move : outlook.moves(entry)) {
    const std::optional<Beat> beat = beat_of(rules, outlook, move.rule);
    if (!beat) {
      left_at_random.insert(move.from);
    } else if (!quickest.contains(move.from) || beat->length < quickest[move.from].first.length) {
      quickest[move.from] = {*beat, move.to};
    }
  }
  for (const std::size_t state : left_at_random) quickest.erase(state);
  for (const auto& start : quickest) {
    Beat sum;
    std::size_t state = start.first;
    for (std::size_t step = 0; step < quickest.size() && quickest.contains(state); ++step) {
      const auto& [beat, next] = quickest.at(state);
      sum = {sum.length + beat.length, sum.variance + beat.variance};
      state = next;
      if (state == start.first && sum.length > 0) return sum;
    }
  }
  return std::nullopt;
}

}  // namespace

double time_of_slow_changes(const Rules& rules, const Outlook& outlook) {
  double longest = 0;
  std::set<double> set_times;
  for (const Rule& rule : rules.rules) {
    if (rule.kind == Trigger::Calendar && rule.event->timing.period > 0)
      set_times.insert(rule.event->timing.period);
  }
  std::vector<Beat> beats;
  for (const double period : set_times) beats.push_back({period});
  for (std::uint32_t entry = 0; entry < rules.variables.size(); ++entry) {
    const std::optional<Beat> cycle = cycle_of(rules, outlook, entry);
    if (!cycle) continue;
    rules.query.limits.check_time();
    for (const Beat& other : beats) {
      longest = std::max(longest, cycle->length > other.length ? time_to_drift(*cycle, other)
                                                               : time_to_drift(other, *cycle));
    }
    beats.push_back(*cycle);
  }
  for (const ClockLaw& clock : rules.laws) {
    const auto shape = attempt<Unsolvable>(rules.query.limits, [&] { return clock.law->shape(); });
    if (!shape) continue;  // a law that is known only by a sample
    if (shape->never > 0) longest = std::max(longest, outlook.settling_time() / shape->never);
    if (clock.is_fixed && shape->low > 0 && shape->never == 0) set_times.insert(shape->low);
  }
  for (auto longer = set_times.begin(); longer != set_times.end(); ++longer) {
    rules.query.limits.check_time();
    for (auto shorter = set_times.begin(); shorter != longer; ++shorter)
      longest = std::max(longest, time_to_drift({*longer}, {*shorter}));
  }
  return longest;
}

}  // namespace relc::simulation
