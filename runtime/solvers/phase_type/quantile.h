#pragma once

// Quantiles of a law with a density. The smaller tail is the one that is matched, since it alone
// has digits to spare.

#include <functional>

#include "runtime/model/distributions/law.h"

namespace relc::phase_type {

struct TailAndDensity {
  double tail = 0;
  double density = 0;
};
// The tail is the cdf if `early`, and else the survival.
using TailAt = std::function<Solved<TailAndDensity>(double t, bool early)>;

// The time at which the cdf is p. There is one, and it is positive.
Solved<double> find_quantile(const TailAt& tail_at, distributions::Chance p, double guess);

}  // namespace relc::phase_type
