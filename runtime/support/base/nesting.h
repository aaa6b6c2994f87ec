#pragma once

#include <cstddef>
#include <string_view>

#include "runtime/support/base/diagnostic.h"

namespace relc {

inline constexpr const char* kRaiseNesting = "raise the limit with --max-nesting";

// "`what` are nested more than `most` deep".
LimitError nested_too_deeply(const Span& span, std::string_view what, std::size_t most);

}  // namespace relc
