#pragma once

#include <span>
#include <vector>

#include "runtime/model/flat/term.h"

namespace relc::decision_diagrams {

// One variable of a diagram: a group of the model's variables, and the joint states it can be in.
struct Factor {
  std::vector<int> variables;
  std::vector<model::StatePosition> states;  // one row of variables.size() positions a state

  std::size_t size() const { return states.size() / variables.size(); }
  std::span<const model::StatePosition> row(std::size_t state) const {
    return std::span(states).subspan(state * variables.size(), variables.size());
  }
};

// For each factor, the probability of each of its states.
using FactorProbabilities = std::span<const std::vector<double>>;

}  // namespace relc::decision_diagrams
