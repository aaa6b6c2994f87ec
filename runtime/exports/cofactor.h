#pragma once

#include <optional>

#include "runtime/model/term.h"

namespace relc::exports {

// The term where one variable is in one state. The constants of each sum are added up, so that
// cofactors with the same partial sum are one term.
model::TermId cofactor(model::TermPool& pool, model::TermId term, int variable,
                       model::StatePosition position);

// The one branch of a Select that is no fault, if it has just one: the value inside a check.
std::optional<model::TermId> checked_value(const model::TermPool& pool, const model::Term& term);

}  // namespace relc::exports
