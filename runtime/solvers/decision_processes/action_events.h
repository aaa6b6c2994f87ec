#pragma once

#include "runtime/solvers/decision_processes/controlled_model.h"

namespace relc::decision_processes {

inline bool takes_no_time(const model::Action& action) {
  return action.timing && action.timing->kind == model::Timing::Kind::Instant;
}

// Adds the events by which each choice runs its course. `period_end` is the place of the event that
// ends a period, in a discrete model that has one.
void add_action_events(ControlledModel& controlled, std::optional<std::size_t> period_end);

}  // namespace relc::decision_processes
