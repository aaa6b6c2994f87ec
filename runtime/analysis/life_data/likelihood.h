#pragma once

// The log-likelihood of censored and left-truncated lives (Meeker and Escobar 1998): the sum of
// log f(t) over failures, log S(t) over survivors and log(S(a) - S(t)) over intervals, less log
// S(e) over entries. Each term comes from the logarithm of the smaller tail.

#include "runtime/analysis/life_data/observations.h"
#include "runtime/model/distributions/law.h"
#include "runtime/support/base/limits.h"
#include "runtime/support/numerics/differences.h"

namespace relc::life_data {

class Likelihood {
 public:
  explicit Likelihood(const Observations& data);

  // -inf where the law makes the data impossible.
  numerics::Noisy of(const distributions::Law& law, const Limits& limits) const;

  // A term that is smooth in log t is close to its polynomial through a few times. So the many
  // terms of each of `panels` stretches become weights on its Chebyshev points. Few terms stay as
  // they are. Intervals get a grid, in log t and in the logarithm of their length in log t.
  Likelihood condensed(std::size_t panels) const;
  std::size_t size() const;
  double failures() const { return failures_; }

 private:
  struct Term {
    double time;
    long double weight;
    double after = 0;
  };
  using Terms = std::vector<Term>;  // by rising time
  static void merge_ties(Terms& terms);
  static Terms condensed(const Terms& terms, std::size_t panels);
  static Terms condensed_intervals(const Terms& terms, std::size_t panels);
  static void add_grid(const Terms& cell, Terms& few);

  double failures_ = 0;
  Terms densities_;
  Terms survivals_;
  Terms cdfs_;
  Terms intervals_;
};

}  // namespace relc::life_data
