#pragma once

#include "runtime/builtins/binding.h"
#include "runtime/laws/law.h"

namespace relc::builtins {

// Throws, at the argument, for a value that is no law.
laws::LawPtr law_argument(const NativeCall& call, std::string_view parameter);

}  // namespace relc::builtins
