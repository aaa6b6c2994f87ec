#pragma once

// Bounds on the mean life of a monotone system of independent parts that only wear, from the parts'
// mean lives alone (Wood, Theorems 3.35, 3.36 and 3.38).
//
// If the time that each part spends at or above each state is IFRA, the system outlives the series
// of exponential lives with the same means on any minimal path, and is outlived by their parallel
// system on any minimal cut. If they are DFRA, a series or a parallel system does the reverse. A
// part with IFRA moves whose life is not IFRA enters the lower bound with the shorter IFRA life of
// Theorem 3.38; a cut that holds it lasts at most the sum of its parts' lives.

#include "runtime/analysis/importance/study.h"

namespace relc::ageing {

struct LifeBounds {
  double lower = 0;
  double upper = 0;
  bool proved = true;  // false if some part's class rests on a search
};

// Both throw, with a witness, where a hypothesis fails.
Solved<LifeBounds> mttf_bounds(importance::Study& study, importance::Threshold threshold,
                               double tolerance);
// The sum over the levels of those bounds times the steps of the utility.
Solved<LifeBounds> total_utility_bounds(importance::Study& study, double tolerance);

}  // namespace relc::ageing
