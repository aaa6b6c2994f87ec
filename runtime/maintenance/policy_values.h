#pragma once

// The solution of a policy's equations (see decision_process.h), class by class from the closed
// ones back. Any periods and any number of closed classes are allowed.

#include "runtime/maintenance/class_equations.h"
#include "runtime/maintenance/decision_process.h"

namespace relc::maintenance {

struct PolicyValues {
  // V, or h. Where several classes are closed, h has the long-run mean 0 in each.
  std::vector<Precise> value;
  std::vector<Precise> gain;  // g; empty where costs are discounted
  bool has_one_gain = true;

  const std::vector<Precise>& cost() const { return gain.empty() ? value : gain; }
};

// `cost` is by option. `values` may hold those of a like policy, from which iterations start.
void evaluate(const DecisionProcess& process, const Policy& policy, std::span<const double> cost,
              PolicyValues& values, Effort& effort);

}  // namespace relc::maintenance
