#pragma once

// Uniformization: the distribution after a time t is the mean of v J^k over a Poisson number k of
// jumps, where J = I + Q / uniformization rate has no negative entry. In discrete time k is t and J
// is P.
//
// Whatever is left out, be it a Poisson tail or the mass of a state that is all but empty, is
// added to `lost`. Every entry is then too small, by no more than `lost` in all.

#include "runtime/solvers/markov/erlangization.h"
#include "runtime/solvers/markov/graph.h"
#include "runtime/solvers/markov/jump_matrix.h"

namespace relc::markov {

// All masses are multiplied by kScale.
class Stepper {
 public:
  // It aims to lose no more than `allowed_loss` up to the problem's last time.
  Stepper(const Evolution& problem, double allowed_loss, WorkMeter& meter);

  void advance(double time);
  // Takes over the result of an Erlang step of that length.
  void land(const ErlangStep& erlang_step, double time);

  Vector position() const { return {position_.data(), position_.data() + stay_.size()}; }
  // The time spent so far in each state, in units of the problem's last time.
  const Vector& spent() const { return spent_; }
  double lost() const { return lost_; }
  double steps() const { return steps_; }

 private:
  // Adds the new position to the sums.
  void jump(std::span<const RunningSum> sums);
  // Gives its work.
  std::size_t scatter();
  void gather(std::span<const RunningSum> sums);
  void choose_way(std::size_t scatter_work);
  void show_position_to_matrix();
  void add_position(std::span<const RunningSum> sums);
  void advance_by_poisson(double mean);

  const Evolution& problem_;
  WorkMeter& meter_;
  Vector stay_;
  Reach reach_;
  double negligible_;  // a state's mass
  double tail_;        // the Poisson mass that one stretch may leave out

  PaddedVector position_;
  PaddedVector next_;  // 0 from next_end_ on
  std::size_t next_end_ = 0;
  std::size_t end_ = 0;  // the position is 0 from here on
  Vector spent_;
  double lost_ = 0;
  double steps_ = 0;

  double work_scattered_ = 0;
  bool has_tried_matrix_ = false;
  std::unique_ptr<JumpMatrix> matrix_;  // made once scattering has cost as much
  bool gathers_ = false;
  double next_choice_ = 0;  // the step
};

}  // namespace relc::markov
