#pragma once

// The commands of all modules, as events.
//
// Commands that synchronise have an event for each choice of their updates, while those are few.
// Otherwise each module first draws its update, and an instant event then applies them all. In
// discrete time a draw among the enabled commands comes before that.

#include <optional>

#include "compiler/readers/prism/declarations.h"

namespace relc::prism {

// The `let` that holds whether a property has stopped the model.
inline constexpr const char* kStopped = "has stopped";

void write_commands(Declarations& declarations);

// The reward of the structure that the argument `rewards` names: of a state or, given an action
// ("" for none), of its transitions.
std::string reward_code(Declarations& declarations, const std::optional<std::string>& action);

}  // namespace relc::prism
