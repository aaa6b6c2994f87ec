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

// For both, `start` has one state at most, unless `works` reads a single group.
std::vector<Piece> pieces_until_failure(Analysis& analysis, model::TermId works,
                                        const Start& start);
FirstFailure explore_until_failure(Analysis& analysis, model::TermId works, const Start& start);

enum class Side { Survival, Failure };

// Plans and runs the chance of that side at the horizon's times. The total of Survival over all
// time is the mean time to failure.
Solved<std::vector<Mean>> first_failure(Analysis& analysis, model::TermId works, Side side,
                                        const Horizon& horizon, const Question& question);

}  // namespace relc::measures
