#pragma once

// Kopocińska's recurrences for the passage of a birth-death chain from k up to n. With births
// l(j) and deaths m(j), the step from j to j + 1 has the mean d(j) and the variance c(j):
//
//   l(j) d(j) = 1 + m(j) d(j-1)        l(j) c(j) = m(j) c(j-1) + m(j) d(j-1)^2 + l(j) d(j)^2
//
// and the steps are independent. Nothing is subtracted, and the range of the numbers is unlimited.

#include "runtime/solvers/markov/wide.h"
#include "runtime/solvers/phase_type/absorption.h"

namespace relc::phase_type {

struct MeanAndVariance {
  markov::Wide mean;
  markov::Wide variance;
};

// Nothing unless time is continuous, the start is one phase, and the phases lie on a line with the
// finish at one end. They may be numbered in any way.
std::optional<Solved<MeanAndVariance>> birth_death_moments(const Absorption& absorption);

}  // namespace relc::phase_type
