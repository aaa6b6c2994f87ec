#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/base/method.h"

namespace relc::laws {

// See traits.h.
struct AgeingFacts;
struct Phases;
struct Sampler;
struct Shape;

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

  // These follow from the above. A law overrides one to be faster, or right where a tail
  // underflows.
  virtual Solved<double> cv() const;
  // On whole periods, P(T = t) over P(T >= t), and over P(T <= t).
  virtual Solved<double> hazard(double t) const;
  virtual Solved<double> reversed_hazard(double t) const;
  enum class Curve { Cdf, Survival, Density, Hazard, ReversedHazard };
  // At many times, in any order.
  virtual Solved<std::vector<double>> curve(Curve which, std::span<const double> times) const;

  // Whether it is known to be the law of a time, so that its mean is a duration.
  virtual bool is_time() const { return false; }
  virtual bool on_whole_periods() const { return false; }
  virtual std::optional<double> exponential_rate() const { return std::nullopt; }

  // By default, that of a time whose law is smooth but for its masses at 0 and infinity.
  virtual Shape shape() const;
  // At base + offset, on the side of `base` that the offset gives, however small it is.
  virtual Solved<std::vector<double>> curve_near(Curve which, double base,
                                                 std::span<const double> offsets) const;
  // As exponential phases, if it can be written with at most `most` of them.
  virtual std::optional<Phases> phases(std::size_t most) const;
  virtual AgeingFacts known_ageing() const;
  // For one thread; see sampler.h. By default it inverts a table of the two tails.
  virtual Sampler sampler() const;
};

using LawPtr = std::shared_ptr<const Law>;

}  // namespace relc::laws
