#include "runtime/output/exports/identifiers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

namespace relc::exports {

Identifiers::Identifiers(std::string_view reserved, bool allows_hyphens)
    : allows_hyphens_(allows_hyphens) {
  while (!reserved.empty()) {
    const std::string_view word = reserved.substr(0, reserved.find(' '));
    uses_.emplace(word, 1);
    reserved.remove_prefix(std::min(word.size() + 1, reserved.size()));
  }
}

std::string Identifiers::fresh(std::string_view name) {
  std::string stem;
  char gap = '\0';
  for (const char letter : name) {
    if (std::isalnum(static_cast<unsigned char>(letter)) == 0 && letter != '_') {
      gap = allows_hyphens_ && letter == '-' && gap == '\0' ? '-' : '_';
      continue;
    }
    if (gap != '\0' && !stem.empty()) stem += gap;
    gap = '\0';
    stem += letter;
  }
  if (stem.empty() || std::isdigit(static_cast<unsigned char>(stem[0])) != 0) stem.insert(0, "x");
  std::string result = stem;
  while (!uses_.emplace(result, 1).second) result = fmt::format("{}_{}", stem, ++uses_[stem]);
  return result;
}

std::string on_one_line(std::string text) {
  std::ranges::replace_if(
      text, [](char letter) { return static_cast<unsigned char>(letter) < ' '; }, ' ');
  return text;
}

}  // namespace relc::exports
