#pragma once

// A state that is left at the instant when it is entered does not count. The numerical methods see
// each firing alone, so a question that would count such a state is left to simulation.

#include "runtime/solvers/statespace/groups.h"

namespace relc::non_markov {

bool may_take_no_time(const distributions::Law& law);
// An event of the group with such a law, or null.
const model::Event* event_of_no_time(const model::FlatModel& model, const statespace::Group& group);

[[noreturn]] void throw_vanishing_states(const model::Event& event);

}  // namespace relc::non_markov
