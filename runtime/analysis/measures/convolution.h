#pragma once

// The mean of a function of one sum over many independent parts, such as a fleet's capacity.
//
// Where the parts' values are multiples of one unit, the sum's distribution is their convolution:
// the capacity outage probability table (Billinton and Allan, 1996). It is kept, and serves every
// further threshold or function. Nothing is subtracted.

#include <optional>
#include <vector>

#include "runtime/analysis/measures/independent.h"

namespace relc::measures {

// At moments, or in the long run. Nothing where a decision diagram is to answer.
std::optional<Solved<std::vector<Mean>>> mean_by_convolution(
    Analysis& analysis, const std::vector<ProcessPtr>& processes, model::TermId term,
    const Horizon& horizon, double tolerance);

}  // namespace relc::measures
