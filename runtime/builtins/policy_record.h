#pragma once

#include "runtime/builtins/control.h"
#include "runtime/maintenance/horizon.h"

namespace relc::builtins {

struct PolicyAnswer {
  std::string criterion;  // "discounted by 0.9 a period"
  bool is_average = false;
  maintenance::Appraisal appraisal;
  std::vector<maintenance::Stretch> stretches;  // with a horizon
};

// What `optimal_policy` and `evaluate_policy` give.
Value policy_record(const maintenance::ControlledModel& controlled,
                    const maintenance::DecisionSpace& space, const PolicyAnswer& answer);

}  // namespace relc::builtins
