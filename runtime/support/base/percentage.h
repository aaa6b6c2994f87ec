#pragma once

#include <fmt/core.h>

#include <string>

namespace relc {

// A share to two digits, or to the whole per cent: "0.25%", "210%".
inline std::string percentage(double share) {
  return share < 0.1 ? fmt::format("{:.2g}%", 100 * share) : fmt::format("{:.0f}%", 100 * share);
}

}  // namespace relc
