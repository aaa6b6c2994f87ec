#pragma once

// For --exact: the fractions that the doubles in a run's flat models stand for.

#include <optional>
#include <span>
#include <unordered_map>

#include "runtime/model/flat/term.h"
#include "runtime/support/base/fraction.h"

namespace relc::model {

class ExactValues {
 public:
  // `exact` is null for a number that is not known to be rational. A double that comes to stand
  // for two different numbers stands for neither.
  void note(double value, RationalPtr exact);
  // Notes the result of an operation on constants.
  void note_result(Op op, std::span<const double> operands, double result);

  // A whole number stands for itself. If one ever stood for anything else, terms may have been
  // simplified wrongly (x * 1 is x), and nothing is known any more.
  std::optional<Fraction> find(double value) const;

 private:
  std::unordered_map<double, RationalPtr> known_;
  bool spoilt_ = false;
};

// The result of an operation other than Select, if it is rational. `plain` is its result in
// doubles, which decides comparisons.
std::optional<Fraction> exact_result(Op op, std::span<const Fraction> operands, double plain);

}  // namespace relc::model
