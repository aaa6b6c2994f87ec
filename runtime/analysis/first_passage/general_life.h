#pragma once

// The law of the time to the first failure of a model with general laws or a calendar. Its tails
// are the model's reliability, and its density the flow of failures among the stopped processes.
// Whole moments of a single renewal process solve linear systems; all others are integrals of the
// survival.

#include "runtime/analysis/measures/first_failure.h"

namespace relc::first_passage {

// Null if every process of the first failure is a Markov chain or static, and none is continuous.
distributions::LawPtr general_life(std::shared_ptr<measures::Analysis> analysis,
                                   model::TermId works, const measures::Question& question,
                                   std::string description);

}  // namespace relc::first_passage
