#pragma once

// Derivatives from values nearby, for what has no adjoint.

#include "runtime/interpreter/parameters/rerun.h"

namespace relc::parameters {

struct Differences {
  std::vector<Number> slopes;  // one for each number of the expression
  bool is_constant = false;
  // Set if it has no derivative: the model allows no other value, or the result jumps.
  std::optional<Note> shaping;
  std::size_t runs = 0;
};

// By the polynomial through up to 13 values, with the step made smaller until polynomials of rising
// degree agree. The error counts their difference and the errors of the values. Throws at a corner.
Differences finite_differences(const Quoted& expression, const Scalar& param, double tolerance);

// For a simulated expression: central differences of the fourth order on common random numbers,
// repeated with other seeds until their 95% interval meets the tolerance.
Differences simulated_differences(const Quoted& expression, const Scalar& param, double tolerance);

}  // namespace relc::parameters
