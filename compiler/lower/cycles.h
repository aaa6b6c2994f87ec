#pragma once

#include "compiler/syntax/diagnostics.h"
#include "runtime/interpreter/ir/expression.h"

namespace relc::lower {

using Graph = std::vector<std::vector<int>>;

// Cycles that share no vertex, each from its least vertex and without repeating it at the end.
std::vector<std::vector<int>> find_cycles(const Graph& successors);

// "a -> b -> a", with the middle of a long cycle left out.
std::string cycle_text(std::vector<std::string> names, std::string_view arrow);

// Reports the values of one scope that are certain to need each other. A cycle that depends on a
// condition or passes through a function is left to the runtime. `module` is the scope's own, or
// Reference::kLocal.
void check_value_cycles(const ir::Scope& scope, int module, Diagnostics& diagnostics);

}  // namespace relc::lower
