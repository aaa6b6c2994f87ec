#pragma once

// The classes of ageing, in terms of the cumulative hazard H = -log(survival). A law is IFR if H is
// convex, IFRA if H(t) / t rises, NBU if H(s + t) >= H(s) + H(t), and NBUE if no mean residual life
// exceeds the mean. DFR, DFRA, NWU and NWUE are the reverse.

#include "runtime/analysis/ageing/comparison.h"
#include "runtime/model/distributions/traits.h"

namespace relc::ageing {

// What theorems say of a life. A rising hazard implies the wider classes only if it starts at 0.
distributions::AgeingFacts facts_of(const distributions::Law& law);

// By distributions::Ageing. A class that no theorem decides is searched for a counterexample.
using Classes = std::array<Verdict, distributions::kAgeingNames.size()>;
Classes classes_of(const distributions::Law& law);

// Bounds on the survival at t of a law in one of the first four classes (Wood, Theorems 3.30 to
// 3.33). What is known of IFRA or DFRA laws holds for IFR or DFR laws too.
struct SurvivalBounds {
  double lower = 0;
  double upper = 1;
  double sensitivity = 1;  // how much more than t they move
};
SurvivalBounds bounds_from_quantile(distributions::Ageing ageing, double t, double quantile,
                                    double p);
SurvivalBounds bounds_from_moment(distributions::Ageing ageing, double t, double moment,
                                  double order);

}  // namespace relc::ageing
