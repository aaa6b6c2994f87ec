#pragma once

// The distribution of a term over independent groups of variables, from a multi-valued decision
// diagram. Only sums of products of the groups' probabilities are formed, so every result keeps
// its relative accuracy.

#include <memory>
#include <span>
#include <vector>

#include "runtime/model/flat/flat_model.h"
#include "runtime/solvers/decision_diagrams/factor.h"
#include "runtime/support/base/limits.h"
#include "runtime/support/base/method.h"

namespace relc::decision_diagrams {

struct ModularDiagram;

class TermDiagram {
 public:
  // `factors` cover the variables of `term`. Throws, naming a state, if the term faults in some
  // combination of the factors' states. If the diagram is too large for the limits, that error
  // comes from the methods below instead, and only bounded_mean() has an answer.
  TermDiagram(const model::FlatModel& model, model::TermId term, const std::vector<Factor>& factors,
              const Limits& limits);
  ~TermDiagram();

  // The values that the term can take, rising.
  const std::vector<double>& values() const;

  // The probability of each of values(). The method's error is that of rounding here alone.
  Solved<std::vector<double>> distribution(FactorProbabilities probabilities) const;

  bool is_too_large() const;
  // For a diagram that is too large: weights and values whose products add up to the middle of
  // guaranteed bounds on the mean. The error holds for the positive products, and for the negative.
  // `sharing` such questions divide the nodes that the limits allow.
  Solved<std::vector<std::pair<double, double>>> bounded_mean(FactorProbabilities probabilities,
                                                              double tolerance,
                                                              std::size_t sharing = 1) const;

  // For other types of number (evaluation.h). It may have to be built now.
  const ModularDiagram& diagram() const;

 private:
  struct Parts;
  std::unique_ptr<const Parts> parts_;
};

}  // namespace relc::decision_diagrams
