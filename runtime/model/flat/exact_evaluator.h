#pragma once

#include "runtime/model/flat/evaluator.h"
#include "runtime/model/flat/exact_number.h"

namespace relc::model {

// Gives the fractions of terms beside their doubles. The doubles decide each comparison and
// branch, so a model has the same structure in either type of number.
class ExactEvaluator : public Evaluator {
 public:
  using Evaluator::Evaluator;

  void run(std::span<const StatePosition> state);
  // Of roots[root]. Throws Inexact if it has no fraction.
  Rational rational(std::size_t root) const { return fraction_in(root_registers_[root]); }

 private:
  const Fraction& fraction_in(std::uint32_t place) const;
  std::optional<Fraction> compute(std::uint32_t place) const;

  mutable std::vector<std::optional<Fraction>> fractions_;  // by register, as they are needed
};

}  // namespace relc::model
