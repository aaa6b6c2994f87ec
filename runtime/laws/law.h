#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "runtime/base/method.h"

namespace relc::laws {

// The distribution of a time or a level. It may have mass at single points, 0 and infinity
// included. The two tails are computed separately, so each keeps its relative accuracy.
// A question without an answer (the density at an atom) throws an Error that says why.
class Law {
 public:
  virtual ~Law() = default;

  // As the user would write it: "weibull(2, 1000)".
  virtual std::string description() const = 0;

  virtual Solved<double> cdf(double t) const = 0;       // P(T <= t)
  virtual Solved<double> survival(double t) const = 0;  // P(T > t)
  // For a law on whole periods, P(T = t).
  virtual Solved<double> density(double t) const = 0;
  virtual Solved<double> moment(double k) const = 0;
  virtual Solved<double> variance() const = 0;
  virtual Solved<double> laplace(double s) const = 0;
  // The least t with cdf(t) >= p.
  virtual Solved<double> quantile(double p) const = 0;
  // The first `count` non-zero terms of the cdf's expansion at 0, by power.
  virtual Solved<std::map<double, double>> early_terms(int count) const = 0;

  virtual bool on_whole_periods() const { return false; }
  virtual std::optional<double> exponential_rate() const { return std::nullopt; }
};

using LawPtr = std::shared_ptr<const Law>;

}  // namespace relc::laws
