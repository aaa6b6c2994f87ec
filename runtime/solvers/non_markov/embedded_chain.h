#pragma once

// The long run, and totals over all time, depend on a regeneration period only through its mean
// length and the chances of its exits. So they are those of the Markov chain with the same means
// and chances.

#include "runtime/solvers/non_markov/regeneration_periods.h"

namespace relc::non_markov {

class EmbeddedChain {
 public:
  // Throws Unsolvable if a regeneration period with a clock may last for ever.
  EmbeddedChain(const Jumps& jumps, const RegenerationPeriods& periods, const Limits& limits);

  Solved<Vector> long_run(Of what) const;
  Solved<Vector> total(Of what) const;

  // With v_j^k the mean sum of the k-th powers of the times at which stay j begins, and K^l the
  // l-th moments of the kernel: v^k = Σ_l C(k, l) v^(k-l) K^l, one linear system for each k.
  Solved<Vector> stopping_moments(int order) const;

  // A bound on the mean time until the last closed class, from the start of any period.
  double longest_unsettled_time() const;
  // By state: whether it can be left for good.
  std::vector<bool> transient_states() const;
  // Whether every stay of some closed class has a length that is one of a few fixed ones.
  bool is_lattice() const;
  // The longest mean length of a regeneration period that ends.
  double longest_mean() const { return longest_mean_; }

 private:
  // Per unit of time in a regeneration period.
  struct Shares {
    Vector of_states;   // by inner state
    Vector of_sources;  // how often each fires
    double length = 0;  // the mean; 1 where no clock runs
    bool is_instant = false;
    bool has_density = false;
  };

  Shares shares_of(const RegenerationPeriod& period);
  // By exit: E[age^power; the period ends so], per unit of time in it.
  Vector exit_moments(std::size_t index, int power, double& error) const;
  Solved<Vector> spread(const Solved<Vector>& by_period, Of what) const;

  const Jumps& jumps_;
  const RegenerationPeriods& periods_;
  Limits limits_;
  std::vector<Shares> shares_;
  markov::Chain chain_;
  Method method_{"semi-Markov formulas", 0, 0, ErrorKind::Bound};
  double longest_mean_ = 0;
};

}  // namespace relc::non_markov
