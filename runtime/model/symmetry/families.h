#pragma once

#include "runtime/model/symmetry/draft.h"

namespace relc::symmetry {

// Parts that may be copies of each other, each as the model's own variables, rising.
using Family = std::vector<std::vector<int>>;

// The parts of one system that are of one model, its plain variables, and the rows that arrays
// with the same indices make. Inner ones come first.
std::vector<Family> families_of(const model::FlatModel& model);

// The same for a model that was written without subsystems, as a fault tree is. A part is then what
// bears on one input of a gate of `term`, and on no other.
std::vector<Family> subtrees_of(const model::FlatModel& model, TermId term);

// The family in terms of the draft's variables, split into those that have the same states.
std::vector<std::vector<Member>> members_of(const Draft& draft, const Family& family);

}  // namespace relc::symmetry
