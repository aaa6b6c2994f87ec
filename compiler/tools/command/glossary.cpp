#include "compiler/tools/command/glossary.h"

#include <algorithm>
#include <cctype>

namespace relc::embedded {
std::string_view glossary();
}  // namespace relc::embedded

namespace relc::command {
namespace {

std::vector<std::string_view> pieces_between(std::string_view text, std::string_view separator) {
  std::vector<std::string_view> pieces;
  for (std::size_t end = 0; (end = text.find(separator)) != std::string_view::npos;) {
    pieces.push_back(text.substr(0, end));
    text.remove_prefix(end + separator.size());
  }
  pieces.push_back(text);
  return pieces;
}

std::string folded_term(std::string_view term) {
  std::string folded;
  for (const unsigned char letter : term) {
    if (letter != ' ' && letter != '-' && letter != '_')
      folded += static_cast<char>(std::tolower(letter));
  }
  return folded;
}

}  // namespace

std::vector<GlossaryEntry> look_up_term(std::string_view term) {
  std::vector<GlossaryEntry> found;
  const auto is_wanted = [&](std::string_view own) {
    return folded_term(own) == folded_term(term);
  };
  for (const std::string_view line : pieces_between(embedded::glossary(), "\n")) {
    if (!line.starts_with("| ") || !line.ends_with(") |")) continue;
    const auto cells = pieces_between(line.substr(2, line.size() - 5), " | ");
    if (std::ranges::none_of(pieces_between(cells[0], ", "), is_wanted)) continue;
    const std::string_view link = cells.back();
    found.push_back({std::string(cells[0]), std::string(cells[1]),
                     std::string(link.substr(link.rfind('(') + 1))});
  }
  return found;
}

}  // namespace relc::command
