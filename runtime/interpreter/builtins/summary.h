#pragma once

#include "runtime/interpreter/eval/interpreter.h"

namespace relc::builtins {

// A record of a model's size and of the usual measures for its kind. A measure that would take
// long, or that does not apply, is left out with a warning.
eval::Value summarize(eval::Interpreter& interpreter, const eval::Value& model);

}  // namespace relc::builtins
