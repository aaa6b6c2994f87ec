#pragma once

#include "runtime/solvers/decision_processes/controlled_model.h"

namespace relc::decision_processes {

// The model as it runs under a policy (policy_term.h). It faults at `place` where a choice is not
// allowed. The event that decides comes after the model's own, and before those of the actions.
model::FlatModel model_under(const ControlledModel& controlled, model::TermId policy,
                             const Span& place);

}  // namespace relc::decision_processes
