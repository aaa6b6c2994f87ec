// The long run and the mean time to failure of a chain that has too many states to list.
//
// They are solved on the likely states (state_projection.h). What reaches an unexplored state is
// taken to come back to the start, after ten times as long as simulated paths from there need, and
// all that it could earn meanwhile is the error. So is what traps further out could earn
// (simulation/traps.h). Both are estimates.
#pragma once

#include "runtime/analysis/measures/analysis.h"
#include "runtime/analysis/measures/horizon.h"

namespace relc::measures {

// Whether the search can be spared, since it would pass the limit on states by far.
bool is_vast(const model::FlatModel& model, const statespace::Exploration& exploration,
             const Limits& limits);

// The mean on the likely states, where the chain is large over a finite time, or too large for any
// other. Nothing if the whole chain is to be solved; TooLarge if neither can be.
std::optional<Solved<std::vector<Mean>>> mean_on_large_chain(
    Analysis& analysis, const statespace::Exploration& exploration, model::TermId term,
    const Horizon& horizon, double tolerance);

}  // namespace relc::measures
