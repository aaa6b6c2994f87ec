#pragma once

// Replacing a part at age a, or at its failure if that comes first, costs N(a) / M(a) per unit of
// time, where N(a) = planned + (failure - planned) P(T < a) and M(a) = E min(T, a).
//
// Both rise, so N(l) / M(r) bounds the cost between two ages, whatever the law. A stretch that
// might beat the best age so far is halved until N rises by a thousandth at most across it. The
// minimum is then at an atom or a corner, or where the slope changes sign.
//
// Under a discount rate r, the present cost times r is that same ratio for the life min(T, E), with
// E exponential of rate r, less r times the cost of a failure.

#include "runtime/model/distributions/law.h"
#include "runtime/support/base/limits.h"

namespace relc::decision_processes {

struct BestAge {
  double age = 0;  // infinite unless that saves a billionth of the cost
  double cost_rate = 0;
  double age_error = 0;  // relative; the method's is that of the cost
};

// `planned` is above 0.
Solved<BestAge> best_replacement(const distributions::Law& law, double planned, double failure,
                                 double discount_rate, const Limits& limits);

}  // namespace relc::decision_processes
