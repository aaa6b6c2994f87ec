#pragma once

// Where a model is until its first failure, and where that finds it.
//
// Results are by system state. A model of up to 100,000 combinations of states gets an entry for
// every state on the side in question; a larger one, for those that are met.

#include "runtime/analysis/first_passage/passage_laws.h"

namespace relc::first_passage {

using ByState = std::map<model::State, double>;

// Given no failure so far; `time` may be infinite.
Solved<ByState> survivor_probabilities(Analysis& analysis, TermId works, double time,
                                       const Question& question);
Solved<ByState> sojourn_times(Analysis& analysis, TermId works, const Question& question);
Solved<ByState> failure_states(Analysis& analysis, TermId works, const Question& question);

struct RateAndShares {
  double rate = 0;
  ByState shares;
};
// Lindqvist's a and rho. Where the working states are reducible, rho is still the limit of the
// survivors from the start.
Solved<RateAndShares> quasi_stationary(Analysis& analysis, TermId works, const Question& question);
// His c and the stationary distribution of the chain without its failures.
Solved<RateAndShares> restricted_stationary(Analysis& analysis, TermId works,
                                            const Question& question);
// The long run, given that the model works.
Solved<ByState> ergodic_exit(Analysis& analysis, TermId works, const Question& question);

}  // namespace relc::first_passage
