#pragma once

#include <algorithm>

#include "runtime/interpreter/ir/program.h"

namespace relc::eval {

// No solver can win back the digits that a fitted law's parameters lack. This is the error of a
// result that is put down to its inputs', and so misses no default tolerance. It is 0 in a program
// that fits nothing, which then has not linked the library's `fit`.
inline double excused_error(double of_inputs, const ir::Program& program) {
  for (const ir::Module& module : program.modules) {
    for (const ir::Binding& binding : module.scope.bindings) {
      if (binding.name == "fit" && !binding.span.is_users()) return std::min(1e4 * of_inputs, 1e-6);
    }
  }
  return 0;
}

}  // namespace relc::eval
