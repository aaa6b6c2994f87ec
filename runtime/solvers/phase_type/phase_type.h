#pragma once

// The law of the time until a Markov chain first enters a set of states (Narasimhamurthi's
// equation 8): P(T > t) = p exp(-A t) 1, where -A is the generator on the other states. It has mass
// at 0 if the chain may start in the set, and at infinity if it may never get there.

#include "runtime/model/distributions/law.h"
#include "runtime/solvers/markov/wide.h"
#include "runtime/solvers/phase_type/absorption.h"

namespace relc::phase_type {

class PhaseType final : public distributions::Law {
 public:
  struct Accuracy {
    Limits limits;
    double tolerance = kDefaultTolerance;
    // What the chain and its initial distribution rest on; part of every result's method.
    Method basis{.kind = ErrorKind::Bound};
  };

  PhaseType(std::string description, Absorption absorption, Accuracy accuracy);

  std::string description() const override { return description_; }
  bool is_time() const override { return true; }
  bool on_whole_periods() const override { return absorption_.chain.discrete; }
  std::optional<double> exponential_rate() const override;
  std::optional<distributions::Phases> phases(std::size_t most) const override;

  // At infinity, cdf and survival give their limits.
  Solved<double> cdf(double t) const override { return point(Curve::Cdf, t); }
  Solved<double> survival(double t) const override { return point(Curve::Survival, t); }
  Solved<double> density(double t) const override { return point(Curve::Density, t); }
  Solved<double> hazard(double t) const override { return point(Curve::Hazard, t); }
  Solved<double> reversed_hazard(double t) const override;
  Solved<std::vector<double>> curve(Curve which, std::span<const double> times) const override;
  Solved<double> quantile(distributions::Chance p) const override;
  Solved<distributions::LogTail> log_tail(Curve which, double t) const override;
  double parameter_error() const override { return accuracy_.basis.error; }

  Solved<double> moment(double k) const override;
  Solved<double> variance() const override;
  Solved<double> cv() const override;
  Solved<double> laplace(double s) const override;
  Solved<std::map<double, double>> early_terms(int count) const override;

  const Absorption& absorption() const { return absorption_; }

 private:
  struct Tails {
    double cdf = 0;
    double survival = 0;
    double density = 0;
  };
  struct Wanted {
    bool cdf = false;
    bool survival = false;
    bool density = false;
  };
  struct Spread {
    markov::Wide mean;
    markov::Wide variance;
  };

  markov::Request request() const { return {accuracy_.limits, accuracy_.tolerance / 8}; }
  template <class T>
  Solved<T> with_basis(Solved<T> solved) const {
    solved.method.include(accuracy_.basis);
    return solved;
  }

  Solved<double> point(Curve which, double t) const;
  // At finite rising times, whole in discrete time, where `density` is P(T = t + 1).
  Solved<std::vector<Tails>> tails_at(std::span<const double> times, Wanted wanted) const;
  Solved<Tails> tails_in_the_end() const;
  std::optional<Solved<double>> special_point(Curve which, double t) const;
  Solved<double> far_hazard(double t) const;
  Solved<double> discrete_quantile(distributions::Chance p, double guess) const;

  // E[T^k exp(-s T); T finite] for k from 0 to `order`.
  Solved<std::vector<markov::Wide>> damped_moments(int order, double s) const;
  Solved<markov::Wide> fractional_moment(double k) const;
  Solved<Spread> spread() const;
  double narrow(markov::Wide value, std::string_view what) const;

  std::string description_;
  Absorption absorption_;
  Accuracy accuracy_;
};

}  // namespace relc::phase_type
