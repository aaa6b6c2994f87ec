#pragma once

// Bounds on the mean of a function whose whole diagram is too large, from truncated diagrams
// (truncation.h) of growing width.

#include <optional>
#include <vector>

#include "runtime/solvers/decision_diagrams/circuit.h"
#include "runtime/solvers/decision_diagrams/factor.h"
#include "runtime/support/base/limits.h"
#include "runtime/support/base/method.h"

namespace relc::decision_diagrams {

// Weights with their values, whose sum of products stands for the mean. The method's error holds
// for the positive products and for the negative ones.
using WeightedValues = Solved<std::vector<std::pair<double, double>>>;

// The middle of the bounds. They are narrowed until they meet `tolerance` or the limits are used
// up; none if those allow no diagram at all. The function keeps within `range`, which is finite.
std::optional<WeightedValues> bracketed_mean(Circuit circuit, Wire root, const model::Range& range,
                                             FactorProbabilities probabilities, double tolerance,
                                             const Limits& limits);

}  // namespace relc::decision_diagrams
