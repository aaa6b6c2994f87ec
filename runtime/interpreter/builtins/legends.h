#pragma once

// What the entries of a system state stand for, so that it is shown under headings or as a set.

#include "runtime/interpreter/eval/annotations.h"
#include "runtime/model/flat/flat_model.h"

namespace relc::builtins {

// The parts' names or, where they are the elements of one array, their indices.
std::vector<std::string> short_part_names(const model::FlatModel& model);

eval::LegendPtr state_legend(const model::FlatModel& model);

// Minimal cuts or paths, as system states. Where all parts are binary, each is shown as the set of
// its failed or of its working parts.
eval::List minimal_vector_values(const model::FlatModel& model,
                                 const std::vector<model::State>& vectors, bool are_cuts);

}  // namespace relc::builtins
