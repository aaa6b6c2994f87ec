#pragma once

#include <cmath>
#include <limits>

namespace relc {

// A double with a first-order bound on its absolute error.
struct Bounded {
  double value = 0;
  double error = 0;

  static Bounded rounded(double value, double error = 0) {
    return {value, error + std::numeric_limits<double>::epsilon() / 2 * std::abs(value)};
  }
  friend Bounded operator+(Bounded a, Bounded b) {
    return rounded(a.value + b.value, a.error + b.error);
  }
  friend Bounded operator-(Bounded a, Bounded b) { return a + Bounded{-b.value, b.error}; }
  friend Bounded operator*(Bounded a, Bounded b) {
    return rounded(a.value * b.value, std::abs(a.value) * b.error + std::abs(b.value) * a.error);
  }
  friend Bounded operator/(Bounded a, Bounded b) {
    const double ratio = a.value / b.value;
    return rounded(ratio, (a.error + std::abs(ratio) * b.error) / std::abs(b.value));
  }
  Bounded& operator+=(Bounded other) { return *this = *this + other; }
};

}  // namespace relc
