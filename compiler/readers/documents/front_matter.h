#pragma once

// The YAML header of a Markdown document, as far as it is made of maps and one-line values.

#include <map>

#include "compiler/readers/documents/document.h"

namespace relc::documents {

class FrontMatter {
 public:
  explicit FrontMatter(std::string_view yaml = {});

  // By its path, such as "execute.echo".
  bool has(const std::string& path) const { return fields_.contains(path); }
  std::string text(const std::string& path) const;
  bool is_true(const std::string& path) const;

  // What `execute`, a format or knitr's `opts_chunk` turns off, for every snippet.
  SnippetOptions snippet_defaults() const;

 private:
  std::map<std::string, std::string> fields_;
};

}  // namespace relc::documents
