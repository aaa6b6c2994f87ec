#pragma once

// An index of the standard library, made without parsing it, so that a run pays only for the
// declarations that it reaches. It relies on one rule, which a test checks: each declaration of
// the library starts a line, and no line inside one starts with a declaration's keyword.

#include <unordered_map>

#include "compiler/library/embedded.h"
#include "runtime/support/base/source.h"

namespace relc {

class Library {
 public:
  struct Declaration {
    std::string_view keyword;
    std::string_view name;
    std::string_view text;  // up to the next declaration or its documentation
    std::size_t file = 0;
  };

  // `sources` receives each file when a span into it is first asked for.
  explicit Library(SourceSet& sources, std::vector<LibraryFile> files = embedded_library_files());

  const std::vector<LibraryFile>& files() const { return files_; }
  const std::vector<Declaration>& declarations() const { return declarations_; }
  const Declaration* find(std::string_view name) const;
  Span span(const Declaration& declaration);

  // The names that have documentation. The others are the library's own helpers.
  std::vector<std::string> documented_names() const;
  std::string documentation(const Declaration& declaration) const;

 private:
  void index_file(std::size_t file);
  std::size_t offset(const Declaration& declaration) const;

  SourceSet& sources_;
  std::vector<LibraryFile> files_;
  std::vector<const SourceFile*> opened_;
  std::vector<Declaration> declarations_;
  std::unordered_map<std::string_view, std::size_t> by_name_;
};

}  // namespace relc
