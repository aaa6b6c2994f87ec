#pragma once

// The law of the time to the first failure. A model that splits into independent pieces, and whose
// joint chain would be large, keeps them apart: its tails and its density come from the decision
// diagram, and its moments from quadrature.

#include "runtime/analysis/first_passage/passage_laws.h"
#include "runtime/analysis/measures/plan.h"

namespace relc::first_passage {

// Runs a plan for a Life or a Passage. The law keeps `owner`, if any, for the sake of the model.
distributions::LawPtr time_to_failure(const measures::Plan& plan,
                                      const std::shared_ptr<const void>& owner,
                                      const std::string& description);

}  // namespace relc::first_passage
