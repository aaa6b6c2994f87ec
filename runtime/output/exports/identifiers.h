#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

namespace relc::exports {

// Names of ASCII letters, digits and underscores, each given out once.
class Identifiers {
 public:
  // `reserved` holds words between spaces.
  explicit Identifiers(std::string_view reserved = {}, bool allows_hyphens = false);

  // "pump_2" for "pump[2]".
  std::string fresh(std::string_view name);

 private:
  std::unordered_map<std::string, int> uses_;
  bool allows_hyphens_;
};

// For a comment or a label: control characters become spaces.
std::string on_one_line(std::string text);

}  // namespace relc::exports
