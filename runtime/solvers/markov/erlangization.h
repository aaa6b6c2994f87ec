#pragma once

// Erlangization: long steps in a stiff chain that has several slow modes, so that it does not
// settle.
//
// The distribution after an Erlang time with m stages and the mean t comes from m solutions by
// state elimination, however fast the rates. Its error is a series in 1 / m, which Richardson's
// extrapolation removes. The error of an Erlang step is an estimate: the change, in each entry,
// from one order to the next. No Erlang step is longer than the time before it, so a slow cycle
// shows in the estimate before the stages could smooth it away.

#include <list>

#include "runtime/solvers/markov/evolution.h"
#include "runtime/solvers/markov/sojourn.h"

namespace relc::markov {

// All masses are multiplied by kScale.
struct ErlangStep {
  Vector position;
  Vector average;    // over the Erlang step; only where the problem accumulates
  double error = 0;  // relative, in every entry but for a mass of `stray`
  double stray = 0;
};

class Erlangization {
 public:
  Erlangization(const Evolution& problem, Classes classes, WorkMeter& meter);

  // Nothing if the Erlang step is too long to be accurate, or would take more than `max_work`.
  std::optional<ErlangStep> erlang_step(const Vector& position, double time, double allowed_stray,
                                        double max_work);

 private:
  SojournSolver& solver_at(double rate);
  // The position and then, where the problem accumulates, the average.
  Vector after_stages(const Vector& position, double time, int stages);

  const Evolution& problem_;
  Classes classes_;  // none is closed, since a stage may end anywhere
  WorkMeter& meter_;
  // By the rate of a stage, most recent first. Erlang steps and stages go in powers of two, and
  // share them.
  std::list<std::pair<double, std::unique_ptr<SojournSolver>>> solvers_;
  double work_allowed_ = 0;  // for the Erlang step in hand
  double least_work_ = 0;    // below which an elimination has been found too dear
};

}  // namespace relc::markov
