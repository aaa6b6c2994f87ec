// The planner's last resort.
#pragma once

#include "runtime/analysis/measures/analysis.h"
#include "runtime/analysis/measures/horizon.h"
#include "runtime/solvers/simulation/simulate.h"

namespace relc::measures {

// Runs `numeric`, and gives false where it throws because no method fits or the model is too large.
bool is_solved_by(const std::function<void()>& numeric, const Limits& limits);

// `quantity` is about analysis.model(). Copies of a part are lumped where they can be.
simulation::Query query_for(Analysis& analysis, simulation::Quantity quantity,
                            const Question& question, std::uint64_t seed);

// One for each moment or span. The long run of a path that stops is its end.
std::vector<simulation::Estimate> simulate(const simulation::Query& query, const Horizon& horizon);

}  // namespace relc::measures
