#pragma once

// What the closure theorems say of a model's time to failure (Wood 3.3, Bloch-Mercier 2.3).

#include "runtime/analysis/ageing/first_life.h"
#include "runtime/model/distributions/traits.h"

namespace relc::ageing {

distributions::AgeingFacts ageing_of_life(Analysis& analysis, TermId works,
                                          const measures::Start& start);

// The same law, which now knows what the theorems say of it. They are tried when first asked.
distributions::LawPtr with_closure_theorems(distributions::LawPtr life,
                                            std::shared_ptr<Analysis> analysis, TermId works,
                                            measures::Start start);

// The truth that a part is in a state above `limit`, or else at or above it.
TermId is_above(const model::FlatModel& model, int part, model::StatePosition limit, bool or_at);

}  // namespace relc::ageing
