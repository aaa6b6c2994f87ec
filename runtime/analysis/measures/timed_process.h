#pragma once

// Groups with general laws or a calendar, as processes.

#include "runtime/analysis/measures/independent.h"
#include "runtime/analysis/measures/time_integral.h"
#include "runtime/solvers/non_markov/transient_solution.h"

namespace relc::measures {

// Throws Unsolvable where no method fits the group. `model` outlives the process.
ProcessPtr timed_process(const model::FlatModel& model,
                         const std::shared_ptr<const non_markov::MarkedModel>& marked,
                         const statespace::Exploration& exploration, const Limits& limits);

// At each moment of the horizon the rate of each firing, or over each span their numbers.
Solved<std::vector<Vector>> firings_over(const non_markov::TransientSolution& solution,
                                         const Horizon& horizon);
// Their sum, with a weight for each firing.
Solved<std::vector<Mean>> weighted_firings(const non_markov::TransientSolution& solution,
                                           const Vector& weights, const Horizon& horizon);

// Where several calendars never stop, the long run of a term over them all is its average over
// their common period, with each in the cycle that it settles into. These processes go through
// those cycles from time 0 to `period`, and the others stand at their long runs.
struct CommonCycle {
  Independent parts;
  double period = 0;

  Solved<std::vector<Mean>> average(Analysis& analysis, model::TermId term, double tolerance) const;
};
// Nothing unless two or more of the groups are periodic, and each has a cycle of its own.
std::optional<CommonCycle> common_cycle(Analysis& analysis, std::span<const int> groups,
                                        const Start& start);

}  // namespace relc::measures
