#pragma once

// The interpreter's numbers: double-double arithmetic with a running error bound.
//
// A number is value + residual, good to some 31 digits, so 1 - 0.999999999999 is 1e-12 and
// 0.1 + 0.2 is 0.3. `error` bounds, to first order, how far the true quantity may be from that:
// a solver's error is carried through the user's arithmetic, cancellation included.

#include <string_view>

#include "runtime/interpreter/eval/dimension.h"
#include "runtime/model/flat/term.h"

namespace relc::eval {

struct Number {
  double value = 0;
  double residual = 0;
  double error = 0;  // absolute
  Dimension dimension;
  bool simulated = false;
  model::ExactPtr exact;  // only in a run that keeps exact numbers; read it through exact.h
};

// Of a decimal literal, or "inf". Throws if it is beyond the range of a double.
Number parse_number(std::string_view digits);

// These throw where the result is not a number or overflows.
Number operator+(const Number& a, const Number& b);
Number operator-(const Number& a);
Number operator-(const Number& a, const Number& b);
Number operator*(const Number& a, const Number& b);
Number operator/(const Number& a, const Number& b);
Number power(const Number& base, const Number& exponent);
// For the operations of one operand from Exp on, and for Mod and Choose.
Number apply_function(model::Op op, const Number& x);
Number apply_function(model::Op op, const Number& a, const Number& b);

}  // namespace relc::eval
