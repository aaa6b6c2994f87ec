#pragma once

// The distribution of a term over independent groups of variables, from a multi-valued decision
// diagram. Only sums of products of the groups' probabilities are formed, so every result keeps
// its relative accuracy.

#include <memory>
#include <span>
#include <vector>

#include "runtime/base/limits.h"
#include "runtime/base/method.h"
#include "runtime/model/flat_model.h"

namespace relc::structure {

// One variable of a diagram: a group of the model's variables, and the joint states it can be in.
struct Factor {
  std::vector<int> variables;
  std::vector<model::StatePosition> states;  // one row of variables.size() positions a state

  std::size_t size() const { return states.size() / variables.size(); }
};

// For each factor, the probability of each of its states.
using FactorProbabilities = std::span<const std::vector<double>>;

class TermDiagram {
 public:
  // `factors` cover the variables of `term`. Throws, naming a state, if the term faults in some
  // combination of the factors' states.
  TermDiagram(const model::FlatModel& model, model::TermId term, const std::vector<Factor>& factors,
              const Limits& limits);
  ~TermDiagram();

  // The values that the term can take, rising.
  const std::vector<double>& values() const;

  // The probability of each of values(). The method's error is that of rounding here alone.
  Solved<std::vector<double>> distribution(FactorProbabilities probabilities) const;

 private:
  struct Parts;
  std::unique_ptr<const Parts> parts_;
};

}  // namespace relc::structure
