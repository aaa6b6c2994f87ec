#include "runtime/support/base/nesting.h"

#include <fmt/core.h>

namespace relc {

LimitError nested_too_deeply(const Span& span, std::string_view what, std::size_t most) {
  return {span, fmt::format("{} are nested more than {} deep", what, most), kRaiseNesting};
}

}  // namespace relc
