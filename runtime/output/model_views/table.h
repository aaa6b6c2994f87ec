#pragma once

// A term's value in every state of a few variables, reachable or not.

#include "runtime/model/flat/flat_model.h"

namespace relc::model_views {

struct Table {
  std::vector<int> variables;
  std::vector<model::State> states;  // in lexicographic order
  std::vector<double> values;
  std::vector<std::size_t> strides;

  // The row in which variable number `entry` of `variables` has moved to `position`.
  std::size_t moved(std::size_t row, std::size_t entry, model::StatePosition position) const {
    return row - states[row][entry] * strides[entry] + position * strides[entry];
  }
};

// `variables` include all that the term reads. Nothing if they have more than `most` states.
std::optional<Table> tabulate(const model::FlatModel& model, model::TermId term,
                              std::vector<int> variables, std::size_t most);

}  // namespace relc::model_views
