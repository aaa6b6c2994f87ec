#pragma once

#include "compiler/readers/documents/document.h"

namespace relc::documents {

// A document's pieces with their prose in Markdown. Of LaTeX it knows sections, emphasis, lists,
// accents and formulas; any other command is dropped, with a warning, and its arguments are kept.
class MarkdownPieces {
 public:
  MarkdownPieces(const Document& document, Diagnostics& diagnostics);

  const std::vector<Piece>& pieces() const { return pieces_; }

 private:
  SourceSet translations_;
  std::vector<Piece> pieces_;
};

}  // namespace relc::documents
