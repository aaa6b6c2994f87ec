#pragma once

#include <string>
#include <vector>

#include "runtime/interpreter/ir/model.h"

namespace relc::eval {

// The actions and families of actions that a model's body declares, inside `for` and `if` too.
std::vector<std::string> action_names(const ir::Block& body);

}  // namespace relc::eval
