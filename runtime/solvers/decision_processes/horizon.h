#pragma once

// Policies for a finite number of periods, by backward induction. Nothing is paid after the last.

#include <functional>

#include "runtime/solvers/decision_processes/decision_process.h"

namespace relc::decision_processes {

// Periods in a row that share a policy.
struct Stretch {
  std::size_t periods = 0;
  Policy policy;
};

struct Schedule {
  Appraisal first_period;
  std::vector<Stretch> stretches;  // from the first period on
};

// The policy of each period from 0. The reference is good until the next call.
using GivenSchedule = std::function<const Policy&(std::size_t period)>;

// The process is in discrete time, and `periods` is at least 1. Without `given`, the best schedule
// is found, which may throw HiddenDependence (ties.h).
Solved<Schedule> solve_horizon(const DecisionProcess& process, std::size_t periods,
                               const GivenSchedule& given, const Limits& limits);

}  // namespace relc::decision_processes
