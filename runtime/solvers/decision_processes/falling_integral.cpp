#include "runtime/solvers/decision_processes/falling_integral.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace relc::decision_processes {

double FallingIntegral::up_to(double top) {
  double at_least = 0;
  int panels = 0;
  for (double x = top; x > std::max(kAim * at_least, 1e-300); x /= 2, ++panels) {
    at_least = std::max(at_least, x * f_(x));
  }
  slack_ = kAim * at_least;
  double total = 0;
  for (int panel = panels; panel-- > 0;) {
    const double end = std::ldexp(top, -panel);
    total += between(end / 2, end);
  }
  error_ = total > 0 ? (doubt_ + slack_) / total : 0;
  return total;
}

// Gauss-Lobatto, on seven points.
double FallingIntegral::rule(double a, double b) const {
  static const double root = 2.0 / 11 * std::sqrt(5.0 / 3);
  static const std::array nodes{std::sqrt(5.0 / 11 - root), std::sqrt(5.0 / 11 + root)};
  static const std::array weights{(124 + 7 * std::sqrt(15.0)) / 350,
                                  (124 - 7 * std::sqrt(15.0)) / 350};
  const double half = (b - a) / 2;
  double sum = (f_(a) + f_(b)) / 21 + f_(a + half) * 256 / 525;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    sum += weights[i] * (f_(a + half * (1 - nodes[i])) + f_(a + half * (1 + nodes[i])));
  }
  return half * sum;
}

double FallingIntegral::between(double a, double b) {
  const double high = f_(a);
  const double low = f_(b);
  if ((b - a) * (high - low) <= slack_) {
    doubt_ += (b - a) * std::abs(high - low) / 2;
    return (b - a) * (high + low) / 2;
  }
  limits_.check_time();
  // Off centre, or the two rules would agree on steps that lie alike about the middle.
  const double middle = a + (b - a) * (std::numbers::sqrt2 / 3);
  const double halves = rule(a, middle) + rule(middle, b);
  const double gap = std::abs(halves - rule(a, b));
  if (gap > std::max(slack_, 2 * noise_ * halves) && a < middle && middle < b) {
    return between(a, middle) + between(middle, b);
  }
  doubt_ += gap;
  return halves;
}

}  // namespace relc::decision_processes
