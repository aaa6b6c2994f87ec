#pragma once

// A measure on the times from 0 to a horizon: atoms, and a density that keeps its relative accuracy
// in its tails and at its singularities. It also serves for any function that is not negative.
//
// Each stretch between two anchors is covered from both ends by panels. On a panel the logarithm of
// the density is a polynomial in the logarithm of the distance to the anchor, so a power, a
// stretched exponential or a lognormal tail needs few panels over hundreds of decades. The panel
// next to the anchor holds a power of the distance times the exponential of a polynomial.

#include <span>

#include "runtime/model/densities/landmarks.h"
#include "runtime/support/numerics/rules.h"

namespace relc::densities {

using numerics::ChebyshevRule;
using numerics::KronrodRule;

// Results below this may have lost mass to underflow, and are given as 0.
inline constexpr double kLeastResult = 1e-200;

struct Panel {
  // The nodes stop this short of the ends, where neighbours may differ by rounding.
  static constexpr double kReach = 1 - 1e-6;

  double anchor = 0;
  double direction = 1;  // -1 if it lies before its anchor
  double near = 0;       // the distances of its ends from the anchor
  double far = 0;
  double power = 0;  // only where near == 0
  ChebyshevRule::Values coefficients{};
  double peak = 0;  // about its greatest density
  double mass = 0;

  Point left() const { return {anchor, direction > 0 ? near : -far}; }
  Point right() const { return {anchor, direction > 0 ? far : -near}; }
  bool is_singular() const { return near == 0 && power != std::floor(std::abs(power)); }
  // Adds the logarithm of the density at each distance.
  void add_logs(std::span<const double> distances, std::span<double> logs) const;
  double at(double distance) const;
};

// The constant 1 on the times from 0 to `length`.
Panel unit_panel(double length);

struct Profile {
  std::vector<Atom> atoms;
  std::vector<Panel> panels;  // rising; the density is 0 between them
  std::vector<Anchor> anchors;
  std::vector<Bump> bumps;
  double error = 0;     // relative, of a density near 1; see error_of()
  double floor = -600;  // the logarithm of the density that may have been dropped

  static Profile at_once(double mass) { return {.atoms = {{0, mass}}}; }
  static Profile one_until(double horizon);

  bool empty() const { return atoms.empty() && panels.empty(); }
  // Of the density moved later by `shift`; at a jump, the value after it.
  double density(const Point& t, double shift = 0) const;
  double mass() const;
  double mass_up_to(const Point& t) const;
  double mass_after(const Point& t) const;
  void scale(double factor);
};

// A logarithm is rounded in proportion to its size, so very small values are less accurate.
inline double error_growth(double log_value) {
  return 1 + std::abs(log_value) / 40;
}
inline double error_of(double value, double error) {
  return value > 0 && std::isfinite(value) ? error * error_growth(std::log(value)) : error;
}

}  // namespace relc::densities
