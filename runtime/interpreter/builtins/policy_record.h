#pragma once

#include "runtime/interpreter/builtins/control.h"
#include "runtime/solvers/decision_processes/horizon.h"

namespace relc::builtins {

struct PolicyAnswer {
  std::string criterion;  // "discounted by 0.9 a period"
  bool is_average = false;
  decision_processes::Appraisal appraisal;
  std::vector<decision_processes::Stretch> stretches;  // with a horizon
};

// What `optimal_policy` and `evaluate_policy` give.
Value policy_record(const decision_processes::ControlledModel& controlled,
                    const decision_processes::DecisionSpace& space, const PolicyAnswer& answer);

}  // namespace relc::builtins
