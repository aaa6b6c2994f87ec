#pragma once

// A bound h on the expected number of jumps from each state to a reference state. Any h with
// h - P h >= 1 elsewhere is one, so it need only be right within a factor, and it can be checked.

#include "runtime/solvers/markov/multigrid.h"
#include "runtime/solvers/markov/sweeper.h"

namespace relc::markov {

class JumpsLeft {
 public:
  // The sweeper and the meter outlive this.
  JumpsLeft(Sweeper& sweeper, StateIndex reference, WorkMeter& meter);

  // One more step of the search. `excursion` is about the jumps between visits to the reference.
  void improve(double excursion);
  bool is_proved() const { return is_proved_; }
  const Vector& bound() const { return g_; }

 private:
  void guess();
  void follow_moves(double excursion);
  // Gives the greatest rise.
  double sweep(bool is_backward, bool extrapolates, double excursion);
  void improve_by_multigrid();
  void start_multigrid();
  // False if the last sweep changed too much to prove anything.
  bool prove(const TwoSums& rise_and_size);
  TwoSums pull(bool is_backward);

  Sweeper& sweeper_;
  const Chain& chain_;
  StateIndex reference_;
  WorkMeter& meter_;
  Vector g_;
  bool is_proved_ = false;
  bool follows_moves_;
  std::size_t steps_ = 0;

  Vector changes_;  // in the last sweep, for the extrapolation
  Extrapolation extrapolation_;

  std::optional<Multigrid> multigrid_;
  int sweeps_per_cycle_ = 4;
  double earlier_rise_ = 0;
};

}  // namespace relc::markov
