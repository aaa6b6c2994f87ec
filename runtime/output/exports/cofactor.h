#pragma once

#include "runtime/model/flat/term.h"

namespace relc::exports {

// The term where one variable is in one state. The constants of each sum are added up, so that
// cofactors with the same partial sum are one term.
model::TermId cofactor(model::TermPool& pool, model::TermId term, int variable,
                       model::StatePosition position);

}  // namespace relc::exports
