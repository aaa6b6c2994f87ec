#pragma once

// The survival and hazard of a system of independent parts, where the survival underflows.
//
// The survival R is linear in the distribution of each part. So the density of failure is the sum,
// over the parts, of R with that part's distribution replaced by what flows out of each state, less
// R with it replaced by what flows in. All of it is done in numbers that cannot underflow.

#include "runtime/analysis/measures/first_failure.h"

namespace relc::first_passage {

// In continuous time. Nothing if the survival is 0, or rests on chances that have underflowed.
std::optional<Solved<distributions::LogTail>> far_survival(measures::Analysis& analysis,
                                                           const measures::FirstFailure& plan,
                                                           double t, double tolerance);

}  // namespace relc::first_passage
