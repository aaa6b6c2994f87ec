#pragma once

// Strassen's theorem on a finite order: supplies can be shipped upward within the demands exactly
// if no increasing set has more supply than demand. Where they cannot, a minimum cut is such a set.

#include <span>
#include <vector>

#include "runtime/solvers/markov/chain.h"

namespace relc::stochastic_order {

using Arc = std::pair<markov::StateIndex, markov::StateIndex>;

// The least set that no arc leaves, and in which the supply most exceeds the demand. It is empty if
// there is no excess anywhere.
std::vector<bool> most_oversupplied(std::span<const double> supply, std::span<const double> demand,
                                    std::span<const Arc> arcs);

}  // namespace relc::stochastic_order
