#include "compiler/library/library.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/library/documentation.h"

namespace relc {
namespace {

std::string_view declaring_keyword(std::string_view line) {
  for (const std::string_view keyword : {"let ", "native ", "component ", "system ", "order "}) {
    if (line.starts_with(keyword)) return keyword.substr(0, keyword.size() - 1);
  }
  return {};
}

}  // namespace

Library::Library(SourceSet& sources, std::vector<LibraryFile> files)
    : sources_(sources), files_(std::move(files)), opened_(files_.size()) {
  for (std::size_t file = 0; file < files_.size(); ++file) index_file(file);
}

void Library::index_file(std::size_t file) {
  const std::size_t first = declarations_.size();
  for (std::string_view rest = files_[file].text; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    if (const std::string_view keyword = declaring_keyword(line); !keyword.empty()) {
      std::string_view name = line.substr(keyword.size());
      name.remove_prefix(std::min(name.size(), name.find_first_not_of(' ')));
      name = name.substr(0, name.find_first_of(" ({="));
      by_name_.emplace(name, declarations_.size());
      declarations_.push_back({keyword, name, line, file});
    } else if (declarations_.size() > first && !line.empty() && !line.starts_with('#')) {
      std::string_view& text = declarations_.back().text;
      text = {text.begin(), line.end()};
    }
  }
}

const Library::Declaration* Library::find(std::string_view name) const {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? nullptr : &declarations_[found->second];
}

std::size_t Library::offset(const Declaration& declaration) const {
  return declaration.text.data() - files_[declaration.file].text.data();
}

Span Library::span(const Declaration& declaration) {
  const SourceFile*& source = opened_[declaration.file];
  if (source == nullptr) {
    const auto& [topic, text] = files_[declaration.file];
    source = &sources_.add({fmt::format("stdlib/{}.rel", topic), std::string(text), true});
  }
  const auto begin = static_cast<std::uint32_t>(offset(declaration));
  return {source, begin, static_cast<std::uint32_t>(begin + declaration.text.size())};
}

std::string Library::documentation(const Declaration& declaration) const {
  return documentation_above(files_[declaration.file].text, offset(declaration));
}

std::vector<std::string> Library::documented_names() const {
  std::vector<std::string> names;
  for (const Declaration& declaration : declarations_) {
    if (!documentation(declaration).empty()) names.emplace_back(declaration.name);
  }
  return names;
}

}  // namespace relc
