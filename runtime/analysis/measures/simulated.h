// The planner's last resort.
#pragma once

#include "runtime/analysis/measures/plan.h"
#include "runtime/solvers/simulation/simulate.h"

namespace relc::measures {

// What a simulation measures in place of a Mean, Survival, Failure or FailureFrequency.
simulation::Quantity quantity_of(const Plan& plan);

// `quantity` is about analysis.model(). Copies of a part are lumped where they can be.
simulation::Query query_for(Analysis& analysis, simulation::Quantity quantity,
                            const Question& question, std::uint64_t seed);

// One for each moment or span. The long run of a path that stops is its end.
std::vector<simulation::Estimate> simulate(const simulation::Query& query, const Horizon& horizon);

}  // namespace relc::measures
