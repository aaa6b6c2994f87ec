#pragma once

#include <map>

#include "runtime/model/flat/term.h"

namespace relc::model {

// Terms with weights, whose sum is `term` but for the rounding of levels.
std::map<TermId, double> summands_of(const TermPool& pool, TermId term);

}  // namespace relc::model
