#pragma once

// What every file of bindings needs.

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/interpreter.h"

namespace relc::builtins {

using eval::List;
using eval::NativeCall;
using eval::Number;
using eval::Value;

inline constexpr auto kTakesSymbolic = eval::Native::Arguments::Symbolic;

using NativeFunction = Value (*)(const NativeCall&);

}  // namespace relc::builtins
