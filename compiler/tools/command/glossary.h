#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace relc::command {

// A row of docs/glossary.md.
struct GlossaryEntry {
  std::string terms;
  std::string meaning;
  std::string page;  // with its anchor
};

// Those that list this term, whatever its case, spaces and hyphens.
std::vector<GlossaryEntry> look_up_term(std::string_view term);

}  // namespace relc::command
