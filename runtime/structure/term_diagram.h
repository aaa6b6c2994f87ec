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
#include "runtime/structure/factor.h"

namespace relc::structure {

struct ModularDiagram;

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

  // For other types of number (evaluation.h). It may have to be built now.
  const ModularDiagram& diagram() const;

 private:
  struct Parts;
  std::unique_ptr<const Parts> parts_;
};

}  // namespace relc::structure
