// Rare events, by importance sampling (change_of_measure.h) of regenerative cycles from the state
// in which the model spends the most time. Rates and discrete choices are tilted, and clocks other
// than repairs are hastened. Each function gives nothing
// where it does not apply, or no change of measure finds the event.
#pragma once

#include "runtime/solvers/simulation/history.h"

namespace relc::simulation {

// By regeneration: the mean earnings of a cycle from that state, over its mean length.
std::optional<Estimate> rare_in_long_run(Runner& runner);
// The mean earnings of a cycle over its chance of stopping, after the way in to the first cycle.
std::optional<Estimate> rare_until_stop(Runner& runner);
// A plain path gives the times at which regenerative cycles may begin, and a tilted branch what
// each earns. So a long horizon, with many regenerative cycles, does not spoil the weights.
std::optional<Estimate> rare_at_time(Runner& runner, double time, bool is_total,
                                     double most_events);

// The same in the long run, where the clocks leave no state to regenerate in. Each run is a window
// of time, after a warm-up. For a quantity that stops, it gives the mean time to that.
std::optional<Estimate> rare_in_windows(Runner& runner);

// Whether plain runs that gave this estimate are slow because they seldom see the event, and not
// because many digits are asked. `mean` is the estimate per unit of time, or at a moment.
bool is_rare(const Rules& rules, const Tally& tally, const Estimate& estimate, double mean);

// What they share.

// A path at rest in the state that a few plain runs up to `horizon` spend the most time in.
std::optional<Path> base_of(const Runner& runner, Time horizon);

// Tunes the change of measure on pilot runs, and refines a trial with it. `run_with` makes a run
// that scores the rare thing in `slot`.
std::optional<Tally> tilted_runs(Runner& runner, const Path& base,
                                 const std::function<Run(const Tuning&)>& run_with,
                                 std::size_t slot, const Shortfall& shortfall, double most_events);
// With a doubt if few runs carry the weight.
Estimate tilted_estimate(const Runner& runner, const Interval& interval, const Tally& tally,
                         std::size_t slot);

}  // namespace relc::simulation
