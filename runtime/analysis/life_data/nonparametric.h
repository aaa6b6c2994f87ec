#pragma once

// Estimates of a life's law that assume no family.

#include "runtime/analysis/life_data/observations.h"
#include "runtime/support/base/limits.h"

namespace relc::life_data {

struct SurvivalStep {
  double time = 0;
  double at_risk = 0;
  double failures = 0;
  long double log_survival = 0;
  long double variance = 0;  // of that logarithm, by Greenwood's formula
};

// The product-limit estimate (Kaplan and Meier 1958), at each time of failure. No row has `after`.
std::vector<SurvivalStep> product_limit(const Observations& data);

struct PlottedPoint {
  double time = 0;
  double failed = 0;  // the share
};

// The middles of the steps of the product-limit estimate. With intervals they are the tops of those
// of Turnbull's estimate (1976), to about 3 digits; that takes no entries.
std::vector<PlottedPoint> plotting_positions(const Observations& data, const Limits& limits);

}  // namespace relc::life_data
