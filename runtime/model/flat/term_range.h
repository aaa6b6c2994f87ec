#pragma once

#include "runtime/model/flat/term.h"

namespace relc::model {

// Interval arithmetic: a range that holds every value of `term`, from its operands' ranges.
Range range_of(const TermPool& pool, const Term& term);
// The same, faults aside, with these ranges for the operands.
Range range_of(const TermPool& pool, const Term& term, const std::vector<Range>& operands);

}  // namespace relc::model
