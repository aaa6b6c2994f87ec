#pragma once

// Questions about terms that read continuous parts, turned into ones about finitely many states.
//
// A comparison of an order statistic with a number sees only on which side of a few cuts each part
// lies, which is exact. For any other term the continuous parts are integrated out, once for each
// state of the rest: by nested quadrature for a few parts; over the term's own level, for a
// function of an order statistic of many; with a sum of parts taken as one part; and failing all
// these, between the two models in which every part is rounded down and up.

#include "runtime/analysis/measures/analysis.h"
#include "runtime/analysis/measures/horizon.h"

namespace relc::measures {

using Ask = std::function<Solved<std::vector<Mean>>(Analysis&, model::TermId)>;

// Whether the term, or an event that moves what it reads, reads a continuous part.
bool rests_on_levels(const Analysis& analysis, model::TermId term);

// The model with its continuous parts cut into cells on which the term is constant.
struct Cells {
  std::shared_ptr<Analysis> analysis;
  model::TermId term = 0;
  Method method;
};
// Nothing if there are no such cells.
std::optional<Cells> cells_for(Analysis& analysis, model::TermId term);

// What `ask`, which is linear in its term, gives for this one.
Solved<std::vector<Mean>> through_levels(Analysis& analysis, model::TermId term, double tolerance,
                                         const Ask& ask);

}  // namespace relc::measures
