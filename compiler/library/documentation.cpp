#include "compiler/library/documentation.h"

#include <algorithm>

namespace relc {

std::string signature_of(const syntax::Node& declaration) {
  using syntax::Kind;
  Span head = declaration.span;
  const bool has_parameters = declaration[1].is(Kind::Parameters);
  if (has_parameters || declaration.is(Kind::Model))
    head.end = declaration[has_parameters ? 1 : 0].span.end;
  if (declaration.is(Kind::Let) || declaration.is(Kind::Native))
    head.begin = declaration[0].span.begin;
  return std::string(head.text());
}

std::string documentation_above(std::string_view text, std::size_t offset) {
  std::string_view above = text.substr(0, offset);
  above = above.substr(0, above.find_last_not_of(" \t") + 1);
  std::string documentation;
  while (above.ends_with('\n')) {
    above.remove_suffix(1);
    std::string_view line = above.substr(above.rfind('\n') + 1);
    above.remove_suffix(line.size());
    line.remove_prefix(std::min(line.size(), line.find_first_not_of(" \t")));
    if (!line.starts_with("##")) break;
    line.remove_prefix(line.starts_with("## ") ? 3 : 2);
    documentation.insert(0, std::string(line) + '\n');
  }
  return documentation;
}

std::vector<std::string> examples_in(std::string_view documentation) {
  std::vector<std::string> examples;
  bool is_in_example = false;
  while (!documentation.empty()) {
    const std::string_view line = documentation.substr(0, documentation.find('\n'));
    documentation.remove_prefix(std::min(documentation.size(), line.size() + 1));
    if (line.empty()) continue;
    const bool is_indented = line.starts_with("  ");
    if (is_indented && !is_in_example) examples.emplace_back();
    if (is_indented) examples.back().append(line).append("\n");
    is_in_example = is_indented;
  }
  return examples;
}

}  // namespace relc
