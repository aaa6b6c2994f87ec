#pragma once

// A law as the time that a clock takes: (T - origin) / speed, or 0 where that would be negative.

#include "runtime/model/densities/profile.h"
#include "runtime/model/distributions/law.h"
#include "runtime/model/distributions/traits.h"
#include "runtime/support/base/limits.h"

namespace relc::distributions {

class Delay {
 public:
  // The law outlives it.
  explicit Delay(const Law& law, double speed = 1, double origin = 0);

  const Shape& shape() const { return shape_; }
  // The cdf, the survival or the density without the atoms, at the times base + offset.
  std::vector<double> sample(Law::Curve which, double base, std::span<const double> offsets) const;
  Solved<double> point(Law::Curve which, double t) const;
  double at(Law::Curve which, double t) const { return point(which, t).value; }
  double atom_at(double t) const;
  // The mean, where the law's own gives it.
  std::optional<Solved<double>> plain_mean() const;
  // A time by which all but a negligible part of the mass has come.
  double end() const;

  // Its atoms and its density.
  densities::Profile measure(double horizon, const Limits& limits) const;
  // Adds the places at which its curves are not smooth, or have their mass.
  void add_landmarks(densities::Profile& outline) const;
  // The greatest error of the samples so far, in the sense of Profile::error.
  double error() const { return error_; }

 private:
  Solved<std::vector<double>> solved(Law::Curve which, double base,
                                     std::span<const double> offsets) const;

  const Law& law_;
  double speed_;
  double origin_;
  Shape own_;  // in the time of the law
  Shape shape_;
  bool is_whole_law_ = true;
  mutable double error_ = 0;
};

// The corner or atom that `t` differs from only by rounding, or else `t`.
double snapped_to_corner(const Shape& shape, double t);

// A time before which a law has next to no mass.
double start_of(const Law& law);

}  // namespace relc::distributions
