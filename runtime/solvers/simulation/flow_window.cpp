#include "runtime/solvers/simulation/flow_window.h"

#include <algorithm>
#include <set>

#include "runtime/model/distributions/traits.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"

namespace relc::simulation {
namespace {

struct Features {
  std::set<double> set_times;  // atoms and corners of laws, and the calendar's spans
  double narrowest = kInfinity;
};

Features features_of(const Rules& rules) {
  Features found;
  for (const std::uint32_t number : rules.clocks) {
    const model::Timing& timing = rules.rules[number].event->timing;
    found.set_times.insert({timing.first, timing.period});
    const double fastest = (*rules.query.model.terms)[timing.speed].range.high;
    const double speed = fastest > 0 && fastest < kInfinity ? fastest : 1;
    for (const distributions::LawPtr& law : timing.law.laws) {
      const auto shape = attempt<Unsolvable>(rules.query.limits, [&] { return law->shape(); });
      if (!shape) continue;  // a law that is known only by a sample
      for (const densities::Atom& atom : shape->atoms) found.set_times.insert(atom.at / speed);
      for (const double corner : shape->corners) found.set_times.insert(corner / speed);
      for (const densities::Bump& bump : shape->bumps) {
        if (bump.width > 0) found.narrowest = std::min(found.narrowest, bump.width / speed);
      }
    }
  }
  std::erase_if(found.set_times, [](double time) { return time <= 0; });
  return found;
}

// The nearest sums of set times on either side. Those of very many are left out.
std::pair<double, double> corners_round(double time, const std::set<double>& set_times) {
  constexpr std::size_t kMostSums = 100'000;
  std::set<double> sums{0};
  for (auto sum = sums.begin(); sum != sums.end() && sums.size() < kMostSums; ++sum) {
    if (compare_levels(*sum, time) > 0) return {std::min(*std::prev(sum), time), *sum};
    for (const double step : set_times) sums.insert(round_level(*sum + step));
  }
  return {0, kInfinity};
}

}  // namespace

FlowWindow::FlowWindow(const Rules& rules, const Outlook& outlook, double time)
    : time_(time), begin_(time), end_(time) {
  constexpr double kShare = 0.02;
  if (std::ranges::all_of(rules.laws, &ClockLaw::has_hazard) ||
      std::isinf(outlook.shortest_law() + time))
    return;
  const Features features = features_of(rules);
  const auto [before, after] = corners_round(time, features.set_times);
  // What a quick change does at a corner has died away further on.
  const double scale = std::min({outlook.shortest_law(), 2.5 * features.narrowest,
                                 std::max(time - before, outlook.shortest_time())});
  const double reach = kShare * (time > 0 ? std::min(scale, time) : kShare * scale) *
                       std::sqrt(std::min(rules.query.tolerance / kSimulationTolerance, 1.0));
  begin_ = std::max(std::min(time - reach, after - 2 * reach), before);
  end_ = std::min(begin_ + 2 * reach, after);
}

double FlowWindow::weight_at(double firing) const {
  if (firing <= begin_ || firing > end_) return 0;
  const double width = end_ - begin_;
  const double middle = begin_ + width / 2;
  return (1 + 12 * (time_ - middle) / width * (firing - middle) / width) / width;
}

}  // namespace relc::simulation
