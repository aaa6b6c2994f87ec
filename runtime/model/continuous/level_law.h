#pragma once

// The law of a continuous part's level, and integrals against it.
//
// On each panel the integrand is interpolated at Chebyshev's points, ends included, and the
// polynomial is integrated against the law itself. So panels are halved only where the integrand
// is rough, whatever the density does, and no corner of the range can be overlooked.

#include <functional>
#include <map>

#include "runtime/model/distributions/law.h"
#include "runtime/model/distributions/traits.h"
#include "runtime/support/numerics/rules.h"

namespace relc::continuous {

// A value, the same with every integrand taken positive, and an absolute error.
struct Integral {
  double value = 0;
  double magnitude = 0;
  double error = 0;
};

class LevelLaw {
 public:
  // What little mass lies outside the range counts as lying just inside it.
  LevelLaw(distributions::LawPtr law, double low, double high);

  double low() const { return low_; }
  double high() const { return high_; }
  const std::vector<densities::Atom>& atoms() const { return shape_.atoms; }
  // Of the levels strictly between a and b, with its absolute error.
  Integral chance_between(double a, double b) const;

  // The levels between which it has its mass.
  std::pair<double, double> support() const;

  // The first panels end at `cuts`, which rise within the support.
  Integral mean_of(const std::function<Integral(double)>& integrand, double tolerance,
                   std::span<const double> cuts = {}) const;

 private:
  using Moments = numerics::ChebyshevRule::Values;
  const Moments& moments_of(double a, double b) const;
  void add_moments(double a, double b, double from, double to, double scale, Moments& sum) const;
  Integral smooth_chance(double a, double b) const;

  distributions::LawPtr law_;
  distributions::Shape shape_;
  double low_;
  double high_;
  mutable std::map<std::pair<double, double>, Moments> moments_;
};

}  // namespace relc::continuous
