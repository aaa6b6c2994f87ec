#pragma once

// What a double stands for, in a run that asks for it (RunOptions::keeps_exact_numbers). The
// interpreter's numbers and the constants of terms carry one.

#include <optional>

#include "runtime/model/flat/term.h"
#include "runtime/support/base/rational.h"

namespace relc::model {

struct ExactNumber {
  double nearest = 0;
  // At the params' present values. None if it is not rational, or too long to be of use.
  std::optional<Fraction> fraction;

  // Under RunOptions::keeps_params, a number that comes from params is either one of them or `op`
  // of `operands`. A param that is defined by others has its definition as its one operand.
  std::string param;
  Op op = Op::Constant;
  std::vector<ExactPtr> operands;

  bool reads_params() const { return !param.empty() || !operands.empty(); }
  bool is_same(const ExactNumber& other) const;
};

// `plain` is the number in doubles.
ExactNumber exact_number(double plain, std::optional<Fraction> fraction);
// A double on its own, which stands for itself only if it is whole.
ExactNumber exact_number(double plain);
ExactPtr exact_operation(Op op, std::vector<ExactPtr> operands, double plain);

// The result of an operation other than Select, if it is rational. `plain` is its result in
// doubles, which decides comparisons.
std::optional<Fraction> exact_result(Op op, std::span<const Fraction> operands, double plain);

// What a double stands for that was made of `inputs` by code that knows only doubles, as a law's
// rate is of its arguments: the one input that it equals, or itself if it is whole and all inputs
// are too short to hide anything in its rounding.
ExactPtr traced_to(std::span<const ExactPtr> inputs, double value);

// Throws Inexact if it has no fraction.
Rational rational_of(const ExactNumber& number);

}  // namespace relc::model
