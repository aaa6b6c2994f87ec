#pragma once

// Costs to go are large and nearly equal where the discount is near 1, and decisions rest on their
// differences. So they are kept as the sum of two doubles, and subtracted before any rounding.

namespace relc::decision_processes {

struct Precise {
  double high = 0;
  double low = 0;

  Precise& operator+=(double x) {
    const Precise sum = exact_sum(high, x);
    return *this = exact_sum(sum.high, sum.low + low);
  }
  friend double operator-(const Precise& a, const Precise& b) {
    return (a.high - b.high) + (a.low - b.low);
  }

 private:
  static Precise exact_sum(double a, double b) {
    const double sum = a + b;
    const double from_b = sum - a;
    return {sum, (a - (sum - from_b)) + (b - from_b)};
  }
};

}  // namespace relc::decision_processes
