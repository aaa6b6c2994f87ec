// The long run and the mean time to failure of a chain that has too many states to list.
//
// They are solved by finite state projection (state_projection.h). What reaches an unexplored state
// is taken to come back to the start, after ten times as long as simulated paths from there need,
// and all that it could earn meanwhile is the error. So is what traps further out could earn
// (simulation/traps.h). Both are estimates.
#pragma once

#include "runtime/analysis/measures/analysis.h"
#include "runtime/analysis/measures/horizon.h"

namespace relc::measures {

// Whether the search can be spared, since it would pass the limit on states by far.
bool is_vast(const model::FlatModel& model, const statespace::Exploration& exploration,
             const Limits& limits);

// Of a term that is bounded and not negative: its total until the exploration stops, or else its
// long run. Nothing where the tolerance is out of reach.
std::optional<Solved<std::vector<Mean>>> mean_on_vast_chain(Analysis& analysis,
                                                            statespace::Exploration exploration,
                                                            model::TermId term, double tolerance);

}  // namespace relc::measures
