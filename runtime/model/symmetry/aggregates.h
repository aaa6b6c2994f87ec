#pragma once

#include <map>

#include "runtime/model/symmetry/draft.h"

namespace relc::symmetry {

// By value, how many times it is an operand.
using Multiset = std::map<TermId, std::vector<TermId>>;

// An aggregate like `original`, of these operands. One that comes 0 times cannot make it fault.
TermId aggregate_of(TermPool& pool, const model::Term& original, const Multiset& operands);

}  // namespace relc::symmetry
