#pragma once

// Failures that an instant action repairs. They take no time, so no state of a chain shows them.

#include "runtime/analysis/measures/analysis.h"
#include "runtime/analysis/measures/horizon.h"

namespace relc::first_passage {

// As failure_frequency, for a model that has such actions. A hidden variable remembers whether the
// model worked when it was last looked at, and it is looked at before each of them too.
Solved<std::vector<measures::Mean>> count_watched_failures(measures::Analysis& analysis,
                                                           model::TermId works,
                                                           const measures::Horizon& horizon,
                                                           const measures::Question& question);

// Whether an instant action leaves a failed state anywhere in the space.
bool repairs_at_once(measures::Analysis& analysis, const statespace::StateSpace& space,
                     model::TermId works);

}  // namespace relc::first_passage
