#include "compiler/readers/documents/front_matter.h"

#include "compiler/readers/documents/attributes.h"
#include "compiler/readers/documents/outline.h"

namespace relc::documents {

FrontMatter::FrontMatter(std::string_view yaml) {
  std::vector<std::pair<std::size_t, std::string>> parents;  // each with its indentation
  for (std::size_t at = 0; at < yaml.size(); at = line_end(yaml, at) + 1) {
    const std::string line = with_plain_spaces(yaml.substr(at, line_end(yaml, at) - at));
    const std::size_t indent = line.find_first_not_of(" \t");
    if (line.find(':') == std::string::npos || line[indent] == '#') continue;
    while (!parents.empty() && parents.back().first >= indent) parents.pop_back();
    const auto [key, value] = name_and_value(line);
    const std::string path = (parents.empty() ? "" : parents.back().second + '.') + key;
    fields_.emplace(path, value);
    if (value.empty() || value.starts_with('#')) parents.emplace_back(indent, path);
    // A map on one line.
    for (std::size_t start = 0; value.starts_with('{') && start != std::string::npos;) {
      const std::size_t end = value.find_first_of(",{}", start + 1);
      const auto [inner, its_value] = name_and_value(value.substr(start + 1, end - start - 1));
      fields_.emplace(std::string(path).append(".").append(inner), its_value);
      start = end;
    }
  }
}

std::string FrontMatter::text(const std::string& path) const {
  return has(path) ? std::string(trimmed(fields_.at(path), " \t\"'|>[]")) : "";
}

bool FrontMatter::is_true(const std::string& path) const {
  const std::string word = has(path) ? option_word(fields_.at(path)) : "";
  return word == "true" || word == "yes";
}

SnippetOptions FrontMatter::snippet_defaults() const {
  SnippetOptions options;
  for (const auto& [path, value] : fields_) {
    const std::size_t dot = path.rfind('.');
    const bool is_for_cells = dot == std::string::npos || path.starts_with("execute.") ||
                              path.starts_with("format.") || path.starts_with("knitr.");
    const std::string word = option_word(value);
    if (is_for_cells && (word == "false" || word == "no"))
      set_option(options, path.substr(dot + 1), "false");
  }
  return options;
}

}  // namespace relc::documents
