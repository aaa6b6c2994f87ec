#pragma once

// The value of a closed form, in Arb's complex ball arithmetic (Johansson 2017). The precision is
// raised until the ball is small, so no cancellation costs a digit.

#include <map>
#include <optional>

#include "runtime/support/algebra/rational.h"

namespace relc::algebra {

// By name; nothing stands for infinity. A symbol that is not listed has its sample value.
using Point = std::map<std::string, std::optional<Fraction>>;

// value + residual, right to some 31 digits.
struct Approximation {
  double value = 0;
  double residual = 0;
};

// Where it is 0 / 0, as when two rates meet, its limit. Nothing if it has no real value there.
std::optional<Approximation> value_at(const Rational& x, const Point& point = {});
// 0 also if it has no real value.
int sign_at_samples(const Rational& x);

// Whether they are one function of positive values. For rational functions that is exact, and
// others are compared at three points, to 150 digits.
bool are_equal_functions(const Rational& a, const Rational& b);

}  // namespace relc::algebra
