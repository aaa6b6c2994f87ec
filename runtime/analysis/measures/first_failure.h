#pragma once

// The time to the first moment at which a condition fails.
//
// The condition is split into conjuncts over independent groups. One whose parts only wear, and
// which cannot come back as they do, has held throughout [0, t] exactly when it holds at t. Any
// other is explored as a chain that stops where it fails, which gives it the same property. Either
// way the question becomes one about a single moment.

#include "runtime/analysis/measures/independent.h"

namespace relc::measures {

struct FirstFailure {
  Independent parts;
  model::TermId survived;  // over the states of `parts`
};

// The conditions, over independent groups, of which `works` is the conjunction.
std::vector<model::TermId> independent_conditions(Analysis& analysis, model::TermId works);

// The groups of each chain that has to be explored until it fails.
std::vector<std::vector<int>> chains_until_failure(Analysis& analysis, model::TermId works,
                                                   const Start& start);

// `start` has one state at most, unless `works` reads a single group.
FirstFailure plan_first_failure(Analysis& analysis, model::TermId works, const Start& start);

enum class Side { Survival, Failure };

// The chance of that side at the horizon's times. The total of Survival over all time is the mean
// time to failure.
Solved<std::vector<Mean>> first_failure(Analysis& analysis, model::TermId works, Side side,
                                        const Horizon& horizon, const Question& question);

}  // namespace relc::measures
