#pragma once

// A number as the unevaluated sum of two doubles, good to some 31 digits (Dekker 1971).

#include <cmath>

namespace relc {

struct DoubleDouble {
  double value = 0;
  double residual = 0;
};

// a + b exactly (Knuth's two-sum).
inline DoubleDouble two_sum(double a, double b) {
  const double sum = a + b;
  const double from_b = sum - a;
  return {sum, (a - (sum - from_b)) + (b - from_b)};
}

inline DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
  const DoubleDouble high = two_sum(a.value, b.value);
  return two_sum(high.value, high.residual + a.residual + b.residual);
}

inline DoubleDouble operator-(DoubleDouble a, DoubleDouble b) {
  return a + DoubleDouble{-b.value, -b.residual};
}

inline DoubleDouble& operator+=(DoubleDouble& a, double x) {
  const DoubleDouble high = two_sum(a.value, x);
  return a = two_sum(high.value, high.residual + a.residual);
}

// a - b as a double. Where the two are close, their first parts cancel without rounding.
inline double rounded_difference(DoubleDouble a, DoubleDouble b) {
  return (a.value - b.value) + (a.residual - b.residual);
}

inline DoubleDouble operator*(double factor, DoubleDouble a) {
  const double high = factor * a.value;
  return two_sum(high, std::fma(factor, a.value, -high) + factor * a.residual);
}

}  // namespace relc
