#include "runtime/solvers/simulation/slow_changes.h"

#include <set>

#include "runtime/model/distributions/traits.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::simulation {
namespace {

// Where m p is nearly n q, the phases come round in p q / |m p - n q|. That weighs about 1 / (m n).
double time_to_drift(double p, double q) {
  constexpr int kHighestMultiple = 10;
  double longest = 0;
  for (int m = 1; m <= kHighestMultiple; ++m) {
    const double n = std::round(m * p / q);
    const double gap = std::abs(densities::snapped_gap(m * p, n * q));
    if (n >= 1 && gap > 0) longest = std::max(longest, p * q / gap / (m * n));
  }
  return longest;
}

}  // namespace

double time_of_slow_changes(const Rules& rules, const Outlook& outlook) {
  double longest = 0;
  std::set<double> set_times;
  for (const Rule& rule : rules.rules) {
    if (rule.kind == Trigger::Calendar && rule.event->timing.period > 0)
      set_times.insert(rule.event->timing.period);
  }
  for (const ClockLaw& clock : rules.laws) {
    try {
      const distributions::Shape shape = clock.law->shape();
      if (shape.never > 0) longest = std::max(longest, outlook.settling_time() / shape.never);
      if (clock.is_fixed && shape.low > 0 && shape.never == 0) set_times.insert(shape.low);
    } catch (const Unsolvable&) {
      continue;  // a law that is known only by a sample
    }
  }
  for (auto longer = set_times.begin(); longer != set_times.end(); ++longer) {
    rules.query.limits.check_time();
    for (auto shorter = set_times.begin(); shorter != longer; ++shorter)
      longest = std::max(longest, time_to_drift(*longer, *shorter));
  }
  return longest;
}

}  // namespace relc::simulation
