#include "runtime/analysis/life_data/nonparametric.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::life_data {
namespace {

// The earliest and the latest time at which these units may have failed.
std::pair<double, double> span_of(const Observation& one) {
  if (!one.failed) return {std::nextafter(one.time, kInfinity), kInfinity};
  return {one.after ? std::nextafter(*one.after, kInfinity) : one.time, one.time};
}

// The mass lies only at a span's end that is the first after some span's start.
std::vector<double> places_of_mass(const Observations& data) {
  auto ends = mapped<double>(data, [](const Observation& one) { return span_of(one).second; });
  sort_unique(ends);
  auto places = mapped<double>(data, [&](const Observation& one) {
    return *std::ranges::lower_bound(ends, span_of(one).first);
  });
  sort_unique(places);
  return places;
}

// Each observation shares its count among its places, in proportion to their masses, until these
// stay as they are.
std::vector<PlottedPoint> self_consistent(const Observations& data, const Limits& limits) {
  const std::vector<double> places = places_of_mass(data);
  std::map<std::pair<std::size_t, std::size_t>, double> counts;
  double total = 0;
  for (const Observation& one : data) {
    const auto [from, to] = span_of(one);
    counts[{std::ranges::lower_bound(places, from) - places.begin(),
            std::ranges::upper_bound(places, to) - places.begin()}] += one.count;
    total += one.count;
  }
  std::vector<double> below(places.size() + 1);  // the mass before each place
  for (std::size_t j = 0; j < below.size(); ++j) below[j] = static_cast<double>(j) / places.size();
  double change = 1;
  for (std::size_t work = 0; change > 1e-9 && work < 50'000'000; work += counts.size()) {
    limits.check_time();
    std::vector<double> rises(below.size());
    for (const auto& [range, count] : counts) {
      const double share = count / total / (below[range.second] - below[range.first]);
      rises[range.first] += share;
      rises[range.second] -= share;
    }
    std::vector<double> next(below.size());
    double gain = change = 0;
    for (std::size_t j = 0; j < places.size(); ++j) {
      next[j + 1] = next[j] + (below[j + 1] - below[j]) * (gain += rises[j]);
      change = std::max(change, std::abs(next[j + 1] - below[j + 1]));
    }
    below = std::move(next);
  }
  std::vector<PlottedPoint> points;
  for (std::size_t j = 0; j + 1 < places.size(); ++j) {
    if (below[j + 1] > 1.001 * below[j]) points.push_back({places[j], below[j + 1]});
  }
  return points;
}

}  // namespace

std::vector<SurvivalStep> product_limit(const Observations& data) {
  struct Changes {
    double joining = 0;  // just before the failures
    double failing = 0;
    double leaving = 0;  // just after them
  };
  std::map<double, Changes> by_time;
  for (const Observation& one : data) {
    if (one.entry == 0 || (one.failed && one.entry == one.time)) {
      by_time[one.entry].joining += one.count;
    } else {
      by_time[one.entry].leaving -= one.count;
    }
    by_time[one.time].failing += one.failed ? one.count : 0;
    by_time[one.time].leaving += one.count;
  }
  std::vector<SurvivalStep> steps;
  SurvivalStep step;
  for (const auto& [time, changes] : by_time) {
    step.at_risk += changes.joining;
    if (changes.failing > 0) {
      const long double share =
          std::min(1.0L, static_cast<long double>(changes.failing) / step.at_risk);
      step.time = time;
      step.failures = changes.failing;
      step.log_survival += std::log1p(-share);
      step.variance += share / (step.at_risk - step.failures);
      steps.push_back(step);
    }
    step.at_risk -= changes.leaving;
  }
  return steps;
}

std::vector<PlottedPoint> plotting_positions(const Observations& data, const Limits& limits) {
  Observations counted = data;
  std::erase_if(counted, [](const Observation& one) { return one.count == 0; });
  if (std::ranges::any_of(counted, [](const Observation& one) { return one.after.has_value(); }))
    return self_consistent(counted, limits);
  double before = 0;
  return mapped<PlottedPoint>(product_limit(counted), [&](const SurvivalStep& step) {
    const auto failed = static_cast<double>(-std::expm1(step.log_survival));
    return PlottedPoint{step.time, (std::exchange(before, failed) + failed) / 2};
  });
}

}  // namespace relc::life_data
