#pragma once

#include <functional>

#include "runtime/model/flat/flat_model.h"

namespace relc::measures {

// Whether the form of a term shows that it cannot rise when variables get worse. Variables for
// which `moves` is false are held still. False means only that this could not be shown.
bool falls_with_wear(const model::FlatModel& model, model::TermId term,
                     const std::function<bool(int variable)>& moves);

}  // namespace relc::measures
