#pragma once

// A statement that is being typed does not parse, so the compiler would say nothing of its names.

#include <memory>

#include "compiler/tools/lsp/analysis.h"

namespace relc::lsp {

// The name or keyword that touches the offset; empty if there is none. Nothing inside a comment,
// a text or a number.
std::optional<Span> word_at(const SourceFile& file, std::uint32_t offset);

struct Mended {
  std::unique_ptr<Analysis> analysis;  // probed at the placeholder
  Path path;                           // to the placeholder; empty if no mending helped
};

// Puts a placeholder for `word`, and completes its statement and the file's blocks.
// Every line keeps its number.
Mended mend(const Span& word);

}  // namespace relc::lsp
