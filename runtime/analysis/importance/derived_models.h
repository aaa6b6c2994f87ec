#pragma once

#include "runtime/analysis/importance/study.h"

namespace relc::importance {

// The model whose level is M - level(x reflected), M being the greatest level, and each part's
// chain of states being turned upside down (Wood 2.2.4). The parts keep their laws, and each level
// its utility.
model::FlatModel dual(Study& study);

// Neighbouring states of a part that neither level, utility nor cost tells apart become one (Wood,
// Theorem 2.1). It keeps the name of the best of them; numbered states are numbered afresh. A part
// that needs this must be static, as merged states of a Markov chain make no Markov chain.
model::FlatModel merge_irrelevant(Study& study);

}  // namespace relc::importance
