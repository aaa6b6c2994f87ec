#pragma once

#include "runtime/interpreter/eval/native.h"

namespace relc::builtins {

// The C++ function behind each `native` declaration of the standard library.
const eval::NativeTable& natives();

}  // namespace relc::builtins
