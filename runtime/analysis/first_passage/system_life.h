#pragma once

// The law of the time to the first failure. A model that splits into independent pieces, and whose
// joint chain would be large, keeps them apart: its tails and its density come from the decision
// diagram, and its moments from quadrature.

#include "runtime/analysis/first_passage/passage_laws.h"

namespace relc::first_passage {

distributions::LawPtr time_to_failure(const std::shared_ptr<Analysis>& analysis, TermId works,
                                      const Question& question, std::string description);

}  // namespace relc::first_passage
