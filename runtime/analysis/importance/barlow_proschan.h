#pragma once

// Which part, or which cut, brings a monotone system down (Wood, section 3.2). The chance that a
// move of part i does so by time t is the integral, over [0, t], of the flow of that move times the
// chance that the other parts make it decisive. Each result is a share of the sum over all parts.

#include "runtime/analysis/importance/importance.h"

namespace relc::importance {

// By time and then by part. The times rise, and the last may be infinite.
Solved<std::vector<std::vector<Mean>>> barlow_proschan(Study& study, Threshold threshold,
                                                       std::span<const double> times,
                                                       double tolerance);

// The same by cut: the share of failures in which the last part of the cut to give way is decisive.
// None unless the parts only wear.
std::optional<Solved<std::vector<std::vector<Mean>>>> barlow_proschan_of_cuts(
    Study& study, Threshold threshold, const std::vector<model::State>& cuts,
    std::span<const double> times, double tolerance);

// By part, when the parts leave their top height in a random order, then the next height, and so
// on.
ByPart barlow_proschan_structural(Study& study, Threshold threshold, double tolerance);

}  // namespace relc::importance
