#pragma once

#include "runtime/model/distributions/general_law.h"
#include "runtime/model/distributions/traits.h"

namespace relc::distributions {

// A law without atoms whose curves are formulas. They are worked out in long doubles.
class ClosedForm : public GeneralLaw {
 public:
  // `steepness` says about how much faster than t its curves change.
  ClosedForm(Origin origin, Shape shape, double steepness)
      : GeneralLaw(std::move(origin)), shape_(std::move(shape)), steepness_(steepness) {}

  Shape shape() const override { return shape_; }
  Solved<double> density(double t) const override { return point(Curve::Density, t); }
  Solved<std::vector<double>> curve_near(Curve which, double base,
                                         std::span<const double> offsets) const override;
  Solved<LogTail> log_tail(Curve which, double t) const override;

  // The law of the sum with another time, where that stays in the family; else null.
  virtual LawPtr plus(const Law&, const Origin&) const { return nullptr; }

 protected:
  using Real = long double;
  // A time within the range, and its distances from the two ends.
  struct Place {
    Real t;
    Real above_low;
    Real below_high;
  };
  virtual Real lower_tail(const Place& place) const = 0;
  virtual Real upper_tail(const Place& place) const = 0;
  virtual Real density_at(const Place& place) const = 0;
  // The logarithm of a tail that underflows even a long double, and the density over that tail.
  using FarTail = std::optional<std::pair<Real, Real>>;
  virtual FarTail far_tail(Curve /*which*/, Real /*t*/) const { return std::nullopt; }

  // `sensitivity` is how much more than the parameters the value moves.
  Solved<double> formula(Real value, double sensitivity = 2) const;
  static Solved<double> infinite();
  // The series whose term j is `term(j)`, as a power and a coefficient; it ends at a coefficient 0.
  Solved<std::map<double, double>> series(
      int count, const std::function<std::pair<double, Real>(int)>& term) const;

 private:
  Real value_near(Curve which, double base, double offset) const;
  Method method_for(Real value) const;

  Shape shape_;
  double steepness_;
};

// A hazard that rises, falls or is constant as `shape` is above, below or at 1.
AgeingFacts ageing_by_shape(double shape, std::string_view family);

}  // namespace relc::distributions
