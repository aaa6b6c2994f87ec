#pragma once

// The arguments of the importances.

#include "runtime/analysis/importance/importance.h"
#include "runtime/interpreter/eval/native.h"

namespace relc::builtins {

// An argument that gives the parts a state: one for all that have it, or a map by name.
struct PartStates {
  std::vector<std::optional<model::StatePosition>> states;
  std::vector<bool> is_lacking;
};
PartStates part_states(const eval::NativeCall& call, const model::FlatModel& model,
                       std::string_view parameter);

// From `better` and `worse`.
struct Comparisons {
  std::vector<importance::Comparison> pairs;
  std::vector<bool> is_lacking;
};
Comparisons comparisons_in(const eval::NativeCall& call, const model::FlatModel& model);

}  // namespace relc::builtins
