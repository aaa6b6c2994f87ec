#pragma once

#include <string_view>
#include <vector>

namespace relc::ir {

// For a law of failure of Open-PSA with so many arguments, the power of time of each: 1 for a time,
// and -1 for a rate. Empty for any other element.
inline std::vector<int> powers_of_time(std::string_view law, std::size_t count) {
  if (law == "exponential") return {-1, 1};
  if (law == "GLM") return {0, -1, -1, 1};
  if (law == "Weibull") return {1, 0, 1, 1};
  if (law != "periodic-test") return {};
  if (count == 4) return {-1, 1, 1, 1};
  if (count == 5) return {-1, -1, 1, 1, 1};
  return {-1, -1, -1, 1, 1, 0, 1, 0, 0, 0, 1};
}

}  // namespace relc::ir
