#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/support/base/method.h"

namespace relc::distributions {

// See traits.h.
struct AgeingFacts;
struct Phases;
struct Sampler;
struct Shape;

// A probability beside its complement, which keeps its digits when the probability is near 1.
struct Chance {
  Chance(double p) : value(p), complement(1 - p) {}
  Chance(double p, double one_less_p) : value(p), complement(one_less_p) {}
  double value;
  double complement;
};

// One tail of a law at a time, however small it is.
struct LogTail {
  long double log_chance = 0;
  double log_error = 0;  // absolute
  double hazard = 0;     // the density over that chance
};

// Below this, a density may have underflowed where its ratio to the tail has not.
inline constexpr double kFarTail = 1e-150;

// A time at which a curve jumps or bends or, if it has a width, round which its mass gathers.
struct BreakPoint {
  double at = 0;
  double residual = 0;  // what the solvers leave out of `at` by holding it as a double
  double error = 0;     // how far at + residual may be from the true place
  double width = 0;
  double period = 0;  // if it comes again and again
};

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
  virtual Solved<double> quantile(Chance p) const = 0;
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

  // Of the cdf or the survival. Throws if that is 0, or too small for this law to work out.
  virtual Solved<LogTail> log_tail(Curve which, double t) const;
  // Whether a curve that came out as 0 at `t` may have underflowed.
  virtual bool may_be_positive(Curve which, double t) const;
  // Those that are known without a search.
  virtual std::vector<BreakPoint> break_points() const { return {}; }
  // The largest relative error of its parameters.
  virtual double parameter_error() const { return 0; }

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

 protected:
  // The error for a tail that is 0 at `t`, or has underflowed.
  [[noreturn]] void throw_no_hazard(Curve which, double t) const;
  // The hazard or the reversed hazard, through log_tail().
  Solved<double> hazard_of_tail(Curve which, double t) const;
};

using LawPtr = std::shared_ptr<const Law>;

}  // namespace relc::distributions
