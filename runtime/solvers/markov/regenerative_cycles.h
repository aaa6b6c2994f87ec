#pragma once

// The stationary distribution of an irreducible chain by iteration, with a bound on its error.
//
// It works on the jump chain P, with visits y and the residual r = y P - y. A sweep pushes each
// state's residual on to its targets (Gauss-Seidel), and where that gains little, multigrid joins
// in. Cut the chain into regenerative cycles from its most visited state, and let G count the
// visits to each state before the cycle ends. Then the error of y is exactly r G, which is bounded
// in one of two ways:
//
// - For sums, by |r| h, where h bounds the jumps left in a regenerative cycle. States whose
//   residual is negligible are never touched.
// - For every entry, by z max(|r| / y), where z is any vector with z - z P >= y.
//
// h and z need only be right within a factor, and are checked, so no slow part of the chain can
// pass for convergence.

#include "runtime/solvers/markov/jumps_left.h"

namespace relc::markov {

// Without it a result is a guess, good only for planning.
enum class Proof { Needed, Skipped };

class RegenerativeCycles {
 public:
  // The chain and the request must outlive this.
  RegenerativeCycles(const Chain& chain, const Request& request, Proof proof);

  // Goes on until the tolerance is met, which gives true, or the work so far passes `work`.
  bool run_until(double work);

  // For comparison: the visits are then found by sweeps alone.
  void give_up_multigrid();

  double work_done() const { return meter_.done(); }
  // From the progress during the last run. It may be infinite.
  double predicted_work_left() const { return predicted_work_left_; }

  // A multiple of the stationary distribution, once run_until has given true.
  Solved<WideVector> take_result();

 private:
  void start_from(StateIndex reference);
  bool move_reference();
  double mend_residual(double harmless);
  bool confirm();
  void review();
  void build_multigrid();
  void sweep(Flow& flow, StateIndex skipped, const Negligible& negligible);
  void step(Flow& flow, const Negligible& negligible);

  // Each does one step, and gives the error bound, or a guess of it until `certified_`.
  double improve_sums();
  double improve_entries();
  void improve_jumps_left();
  void improve_error_flow();
  double error_per_visit();
  double error_of_sums();
  double aim() const;
  double excursion() const;
  bool is_long() const { return visits_.end > Extrapolation::kLongVector; }
  double worst_relative_residual(const Flow& flow) const;

  const Chain& chain_;
  const Request& request_;
  Proof proof_;
  WorkMeter meter_;
  Sweeper sweeper_;
  const CodedVector& hold_;
  double seek_below_;  // the error at which the search for h begins

  Vector greatest_per_visit_;  // of each watched weight, then of time itself

  StateIndex reference_ = 0;
  Flow visits_;
  std::optional<JumpsLeft> jumps_left_;  // h
  Flow error_flow_;                      // z
  bool certified_ = false;
  double longest_ = 0;  // the greatest h, or z / y
  double error_ = 1;
  double error_per_residual_ = 0;  // when it was last measured
  double drift_ = 0;               // of the residual, as a share of the visits
  int renewals_left_ = 0;
  double mended_at_ = 0;  // the size of the residual then
  double predicted_work_left_ = 0;
  bool had_setback_ = false;  // so the residual of this run says little about its progress
  std::size_t steps_ = 0;
  std::size_t sought_until_ = 0;  // the last step of the search for h

  std::optional<Multigrid> multigrid_;
  bool had_multigrid_ = false;  // before the search for h
  int sweeps_per_cycle_ = 4;
  std::size_t next_review_ = 8;
  std::size_t last_review_ = 0;
  double reviewed_residual_ = kScale;
};

}  // namespace relc::markov
