#pragma once

// The state between two events that fall due together does not count. The numerical methods see
// each firing alone, so a question that would count such a state is left to simulation.

#include "runtime/model/flat/flat_model.h"

namespace relc::non_markov {

[[noreturn]] void throw_vanishing_states(const model::Event& event);

}  // namespace relc::non_markov
