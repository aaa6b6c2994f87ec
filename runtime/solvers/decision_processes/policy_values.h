#pragma once

// The solution of a policy's equations (see decision_process.h), class by class from the closed
// ones back. Any periods and any number of closed classes are allowed.

#include "runtime/solvers/decision_processes/class_equations.h"
#include "runtime/solvers/decision_processes/decision_process.h"

namespace relc::decision_processes {

// Costs to go are large and nearly equal where the discount is near 1, and decisions rest on their
// differences. So they are kept as sums of two doubles, and subtracted before any rounding.
struct PolicyValues {
  // V, or h. Where several classes are closed, h has the long-run mean 0 in each.
  std::vector<DoubleDouble> value;
  std::vector<DoubleDouble> gain;  // g; empty where costs are discounted
  bool has_one_gain = true;
  // Where costs and gains all but cancel in a closed class, their mean size. It sets the rounding
  // of g.
  double cancelled = 0;

  const std::vector<DoubleDouble>& cost() const { return gain.empty() ? value : gain; }
};

// `cost`, which is by option, and `killing` stand for the process's own. `values` may hold those of
// a like policy, from which iterations start.
void evaluate(const DecisionProcess& process, const Policy& policy, std::span<const double> cost,
              double killing, PolicyValues& values, Effort& effort);

}  // namespace relc::decision_processes
