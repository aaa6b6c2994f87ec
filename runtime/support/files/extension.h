#pragma once

#include "runtime/support/files/ascii.h"

namespace relc::files {

// In lower case, with its point. Empty if there is none.
inline std::string extension_of(std::string_view path) {
  const std::size_t point = path.rfind('.');
  return point == std::string_view::npos ? "" : lower_case(path.substr(point));
}

}  // namespace relc::files
