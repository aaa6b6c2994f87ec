#pragma once

// Stochastic orders on a line. In each, a is the smaller if a ratio of b to a never falls: of the
// upper tails (hazard rate), of the lower tails (reversed hazard rate, Bloch-Mercier's 2.1), of the
// densities (likelihood ratio) or of the quantiles (star-shaped, Wood 3.4.3).

#include <array>

#include "runtime/analysis/ageing/comparison.h"

namespace relc::ageing {

enum class StochasticOrder { Usual, Hazard, ReversedHazard, LikelihoodRatio, Star };

// Where no theorem decides, it searches for a counterexample.
Verdict compare_laws(StochasticOrder order, const distributions::Law& a,
                     const distributions::Law& b);

// Two places, in order, with the ratios there, of which the first is the greater.
struct FallingRatio {
  std::array<std::size_t, 2> places;
  std::array<double, 2> ratios;
};
// For chances on the places 0, 1, ..., known within the share `tie`, and one of the three orders
// Hazard, ReversedHazard and LikelihoodRatio.
std::optional<FallingRatio> compare_chances(StochasticOrder order, std::span<const double> a,
                                            std::span<const double> b, double tie);

}  // namespace relc::ageing
