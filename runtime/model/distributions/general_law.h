#pragma once

#include <functional>

#include "runtime/model/distributions/law.h"
#include "runtime/support/base/limits.h"

namespace relc::distributions {

// What a law's maker knows of it.
struct Origin {
  std::string description;
  bool is_time = false;  // its parameters carry a unit
  double doubt = 0;      // their largest relative error
  Limits limits;
  std::vector<BreakPoint> parameters;  // in full precision, for those that are its corners
};

// A law that is defined by its curves near any point, and finds the rest from them.
class GeneralLaw : public Law {
 public:
  explicit GeneralLaw(Origin origin) : origin_(std::move(origin)) {}

  std::string description() const override { return origin_.description; }
  bool is_time() const override { return origin_.is_time; }

  double parameter_error() const override { return origin_.doubt; }
  std::vector<BreakPoint> break_points() const override;

  Solved<double> cdf(double t) const override { return point(Curve::Cdf, t); }
  Solved<double> survival(double t) const override { return point(Curve::Survival, t); }
  Solved<double> density(double t) const override;
  // For the cdf, the survival, and the density without the atoms.
  Solved<std::vector<double>> curve_near(Curve which, double base,
                                         std::span<const double> offsets) const override = 0;
  // By bisection, down to two neighbouring doubles.
  Solved<double> quantile(Chance p) const override;

 protected:
  const Origin& origin() const { return origin_; }
  Solved<double> point(Curve which, double t) const;
  // The mean of a function that is not negative and is smooth but at 0, by quadrature.
  Solved<double> mean_of(const std::function<long double(long double)>& function) const;
  // Throws unless T^k has a value.
  void require_power(double k) const;
  // Throws if the value is finite, but too large for a double.
  Solved<double> narrowed(long double value, Method method) const;
  [[noreturn]] void throw_no_early_terms(std::string_view why) const;

 private:
  double quantile_error(double t, Chance p) const;

  Origin origin_;
};

// A series in powers of t that is known up to the power `reach`.
struct Series {
  std::map<double, double> terms;
  double reach = 0;
  Method method{.kind = ErrorKind::Bound};

  static Series of(const Law& law, int count);
  // Terms that cancel are dropped.
  void add(double power, double coefficient);
  Solved<std::map<double, double>> first(int count) const;
};

}  // namespace relc::distributions
