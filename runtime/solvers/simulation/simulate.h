// Measures by discrete-event simulation of the flat model.
//
// Runs are added until each 95% interval is within the tolerance of its estimate, or
// Limits::max_events is spent, or the run must stop. The result says what was reached.
#pragma once

#include <functional>
#include <map>
#include <memory>

#include "runtime/model/flat/flat_model.h"
#include "runtime/support/base/limits.h"

namespace relc::simulation {

using model::TermId;
using Start = std::vector<std::pair<model::State, double>>;

using ByKey = std::map<std::vector<double>, double>;

// What a path through the model earns.
struct Quantity {
  TermId rate = model::TermPool::kZero;   // per unit of time, or at a moment
  std::vector<TermId> amounts;            // by event, for each firing; or empty
  TermId works = model::TermPool::kZero;  // each turn from true to false earns 1
  TermId stop = model::TermPool::kZero;   // the path stands still from when this first holds
  std::vector<TermId> keys;               // if any, `rate` is summed apart for each of their values
  // If set, a linear map from a run's sums by key to those that it scores. All threads call it.
  std::function<ByKey(const ByKey&)> regroup;
  // Only for totals. In discrete time, period k counts exp(-k times this).
  double discount_rate = 0;
};

struct Query {
  const model::FlatModel& model;
  Quantity quantity;
  Start from;  // empty for the model's own
  double tolerance;
  std::uint64_t seed;
  const Limits& limits;
  std::shared_ptr<const void> owner;  // keeps the model alive, where nothing else does
};

struct Interval {
  double value = 0;
  double half_width = 0;

  // Infinite for an upper limit round 0.
  double relative_width() const;
};

struct Estimate {
  Interval total;
  std::map<std::vector<double>, Interval> by_key;
  double unseen = 0;  // an upper limit for any other key
  Method method;
  std::string doubt;  // why the interval may miss more often than it should; usually empty
};

// The times rise, and the last may be infinite.
std::vector<Estimate> at_moments(const Query& query, std::span<const double> times);
std::vector<Estimate> totals_up_to(const Query& query, std::span<const double> times);
// Per unit of time.
Estimate in_long_run(const Query& query);

}  // namespace relc::simulation
