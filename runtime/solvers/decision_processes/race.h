#pragma once

// Independent clocks that start together, until the first rings or an exponential time of rate s
// ends. Clock k wins with chance ∫ exp(-s t) Π S_j(t) dF_k(t), over the other clocks j, and the
// race lasts ∫ exp(-s t) Π S_j(t) dt on average. The first is taken over the clock's quantiles, so
// that laws may have atoms. Of clocks that ring together, the first listed wins.

#include <functional>
#include <vector>

#include "runtime/model/distributions/law.h"
#include "runtime/support/base/limits.h"

namespace relc::decision_processes {

struct Clock {
  const distributions::Law* law = nullptr;
  double speed = 1;

  bool operator<(const Clock& other) const {
    return law != other.law ? std::less()(law, other.law) : speed < other.speed;
  }
};

struct Race {
  std::vector<double> wins;
  double length = 0;  // may be 0 or infinite
  double error = 0;   // relative
};

Race run_race(const std::vector<Clock>& clocks, double rate, const Limits& limits);

// The integral of the survival of a law on whole periods, times exp(-rate t), as a sum over its
// steps.
Solved<double> steps_between(const distributions::Law& law, double from, double to, double rate,
                             const Limits& limits);

// The mean of the smaller of a time and a finite `limit`.
Solved<double> mean_until(const distributions::Law& law, double limit, const Limits& limits);

}  // namespace relc::decision_processes
