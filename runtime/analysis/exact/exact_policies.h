#pragma once

// The cost of a policy in fractions, from the equations of decision_processes/decision_process.h.

#include "runtime/analysis/exact/rational_chain.h"
#include "runtime/solvers/decision_processes/controlled_model.h"

namespace relc::exact {

struct PolicyQuestion {
  std::vector<model::State> listed;  // the system states to answer for
  // By period, from 0, and then by place in `listed`. One period unless there is a horizon.
  std::vector<std::vector<decision_processes::Choice>> choices;
  std::vector<std::optional<decision_processes::Choice>> next_best;  // in the first period
  Rational discount = 1;
  Rational discount_rate = 0;
  bool has_horizon = false;
  // Then the answer is Inexact unless no other choice is better, by however little.
  bool must_be_optimal = false;
};

struct PolicyCosts {
  Rationals cost;
  std::vector<std::optional<Rational>> regret;  // of taking `next_best` once
};

PolicyCosts policy_costs(const decision_processes::ControlledModel& controlled,
                         const PolicyQuestion& question, const Limits& limits);

}  // namespace relc::exact
