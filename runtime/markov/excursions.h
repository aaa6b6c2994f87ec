#pragma once

// The stationary distribution of an irreducible chain by iteration, with a bound on its error.
//
// It works on the jump chain P, with visits y and the residual r = y P - y. A sweep pushes each
// state's residual on to its targets (Gauss-Seidel). Cut the chain into excursions from its most
// visited state, and let G count the visits to each state before the excursion ends. Then the
// error of y is exactly r G, which is bounded in one of two ways:
//
// - For sums, by |r| h, where any h with h - P h >= 1 bounds the jumps left in an excursion. States
//   whose residual is negligible are never touched.
// - For every entry, by z max(|r| / y), where z is any vector with z - z P >= y.
//
// h and z need only be right within a factor, and are checked, so no slow part of the chain can
// pass for convergence.

#include "runtime/markov/arithmetic.h"
#include "runtime/markov/sweeper.h"

namespace relc::markov {

class Excursions {
 public:
  // The chain and the request must outlive this.
  Excursions(const Chain& chain, const Request& request);

  // Goes on until the tolerance is met, which gives true, or the work so far passes `work`.
  bool run_until(double work);

  double work_done() const { return meter_.done(); }
  // From the progress during the last run. It may be infinite.
  double predicted_work_left() const { return predicted_work_left_; }

  // A multiple of the stationary distribution, once run_until has given true.
  Solved<WideVector> take_result();

 private:
  void start_from(StateIndex reference);
  bool move_reference();
  void sweep(Flow& flow, const Negligible& negligible);

  // Each does one sweep, and gives the error bound, or a guess of it until `certified_`.
  double improve_sums();
  double improve_entries();
  void guess_jumps_left();
  void improve_jumps_left();
  void improve_error_flow();
  double error_per_visit();
  double worst_relative_residual(const Flow& flow) const;

  const Chain& chain_;
  const Request& request_;
  WorkMeter meter_;
  Sweeper sweeper_;
  const Vector& hold_;

  Vector greatest_per_visit_;  // of each watched weight, then of time itself

  StateIndex reference_ = 0;
  Flow visits_;
  Flow jumps_left_;  // h, with its last change as the residual
  Flow error_flow_;  // z
  bool certified_ = false;
  double longest_ = 0;  // the greatest h, or z / y
  double error_ = 1;
  double predicted_work_left_ = 0;
  std::size_t sweeps_ = 0;
  std::size_t bounding_sweeps_ = 0;
};

}  // namespace relc::markov
