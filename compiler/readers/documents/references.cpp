#include "compiler/readers/documents/references.h"

#include <algorithm>
#include <utility>

#include "compiler/readers/documents/outline.h"
#include "runtime/support/files/ascii.h"

namespace relc::documents {
namespace {

// "[^a]" of a line "[^a]: text", or nothing.
std::string_view defined_label(std::string_view line) {
  line.remove_prefix(std::min<std::size_t>({3, line.size(), line.find_first_not_of(' ')}));
  const std::size_t close = line.find(']');
  const bool defines = line.starts_with('[') && close != std::string_view::npos &&
                       line.substr(close).starts_with("]:");
  return defines ? line.substr(0, close + 1) : std::string_view();
}

// A footnote goes on to the end of its paragraph, and over those that are indented under it. A
// link's address may stand on the next line.
std::size_t end_of_definition(std::string_view text, std::size_t start, bool is_footnote) {
  std::size_t end = line_end(text, start) + 1;
  if (trimmed(text.substr(start, end - start)).ends_with("]:") && !is_footnote)
    end = line_end(text, end) + 1;
  for (std::size_t at = end; is_footnote && at < text.size(); at = line_end(text, at) + 1) {
    const std::string_view line = text.substr(at, line_end(text, at) - at);
    if (trimmed(line).empty()) continue;
    const bool is_indented = line.starts_with("    ") || line.starts_with('\t');
    if (!is_indented && (at > end || !defined_label(line).empty() || line.starts_with('#'))) break;
    end = line_end(text, at) + 1;
  }
  return std::min(end, text.size());
}

}  // namespace

std::string references_in(std::string_view markdown) {
  std::string references;
  for (std::size_t at = 0, end = 0; at < markdown.size(); at = end) {
    end = line_end(markdown, at) + 1;
    const std::string_view label = defined_label(markdown.substr(at, end - at));
    if (label.empty()) continue;
    end = end_of_definition(markdown, at, label.starts_with("[^"));
    references.append(markdown.substr(at, end - at)).append("\n\n");
  }
  return references;
}

std::string without_orphaned_references(std::string markdown, std::string withheld) {
  withheld = files::lower_case(withheld);
  std::string lower = files::lower_case(markdown);
  for (std::size_t at = 0; at < lower.size();) {
    const std::string label(
        defined_label(std::string_view(lower).substr(at, line_end(lower, at) - at)));
    if (label.empty() || withheld.find(label) == std::string::npos ||
        lower.find(label) != lower.rfind(label)) {
      at = line_end(lower, at) + 1;
      continue;
    }
    const std::size_t length = end_of_definition(lower, at, label.starts_with("[^")) - at;
    // It may cite an earlier one in turn.
    withheld += lower.substr(at, length);
    lower.erase(at, length);
    markdown.erase(std::exchange(at, 0), length);
  }
  return markdown;
}

}  // namespace relc::documents
