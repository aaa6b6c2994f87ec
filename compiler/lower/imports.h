#pragma once

#include <deque>
#include <optional>

#include "compiler/readers/openpsa/systems.h"
#include "compiler/syntax/parse.h"
#include "compiler/syntax/translation.h"

namespace relc::lower {

// A snippet of a document, or an expression in its text.
struct Excerpt {
  Span code;
  bool is_expression = false;
};

struct LoadedFile {
  const SourceFile* source = nullptr;
  syntax::ParsedText parsed;
  std::vector<std::size_t> imports;  // earlier files
  // Of an exercise, the earlier file whose names it sees and may hide.
  std::optional<std::size_t> outer;
  bool lacks_an_import = false;
  std::string time_unit = "h";
  // Of each import of Open-PSA files, in order; null where it could not be read.
  std::vector<std::unique_ptr<openpsa::Definitions>> trees;
};

// Whether the file is a PRISM model or a Galileo tree, which become .rel on the way in.
bool is_translated(std::string_view path);

// Such a file, where it is run directly.
std::deque<LoadedFile> load_translated(syntax::TranslationRequest request,
                                       Diagnostics& diagnostics);

// Whether the statement is an `import … as` of Open-PSA files.
bool imports_trees(const syntax::Node& statement);

// Open-PSA files that are run directly, as one file that imports them as `Tree`.
std::deque<LoadedFile> load_trees(const std::vector<const SourceFile*>& files, SourceSet& sources,
                                  Diagnostics& diagnostics, const Limits& limits);

// Parses `main` and what it imports, each file once and after its own imports.
std::deque<LoadedFile> load_files(const SourceFile& main, SourceSet& sources,
                                  Diagnostics& diagnostics, const Limits& limits);

// The same for a document. The last file holds `own` and, if that is an exercise, sees `shared`.
std::deque<LoadedFile> load_excerpts(const SourceFile& document, const std::vector<Excerpt>& own,
                                     const std::vector<Excerpt>* shared, SourceSet& sources,
                                     Diagnostics& diagnostics, const Limits& limits);

}  // namespace relc::lower
