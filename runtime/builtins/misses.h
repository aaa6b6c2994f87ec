#pragma once

#include <algorithm>
#include <vector>

#include "runtime/base/diagnostic.h"

namespace relc::builtins {

// Takes back the missed tolerances among the messages from `first` on, once something better
// judges the result.
inline void forget_misses(std::vector<Diagnostic>& messages, std::size_t first) {
  const auto is_miss = [](const Diagnostic& said) { return said.severity == Severity::Limit; };
  messages.erase(std::remove_if(messages.begin() + static_cast<std::ptrdiff_t>(first),
                                messages.end(), is_miss),
                 messages.end());
}

}  // namespace relc::builtins
