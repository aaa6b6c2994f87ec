#pragma once

#include "runtime/interpreter/builtins/binding.h"
#include "runtime/model/distributions/law.h"

namespace relc::builtins {

// Throws, at the argument, for a value that is no law.
distributions::LawPtr law_argument(const NativeCall& call, std::string_view parameter);

}  // namespace relc::builtins
