#pragma once

// What an editor asks about a place in a text.

#include "compiler/tools/lsp/description.h"
#include "compiler/tools/lsp/mending.h"

namespace relc::lsp {

struct Meaning {
  Span word;         // the one asked about
  Span declaration;  // no file for a keyword or an unknown name
  std::optional<Description> description;
  std::unique_ptr<Analysis> mended;  // may own the declaration's file
};

// For the path of an `import`, the declaration is the start of that file.
Meaning meaning_at(Analysis& analysis, std::uint32_t offset);

// All that may stand there, the nearest first. The editor filters by what has been typed.
std::vector<Description> completions_at(const SourceFile& file, std::uint32_t offset);

}  // namespace relc::lsp
