#pragma once

// What takes the place of a snippet or of an inline value.

#include "compiler/readers/documents/phrases.h"
#include "compiler/readers/documents/sheet.h"
#include "runtime/output/pages/results.h"

namespace relc::documents {

class SnippetWriter {
 public:
  SnippetWriter(const Sheet& sheet, pages::Language language, const PhraseWriter& phrases,
                bool has_answer_boxes);

  const pages::Markup& markup() const { return *markup_; }

  std::string listing(const Piece& piece) const;
  // Of a hidden solution, only the boxes of its answers.
  std::string results(const Piece& piece) const;
  // In a formula, the value is TeX in every language. `before` is the text that it follows.
  std::string value(const Piece& piece, bool is_in_formula, std::string_view before) const;

 private:
  std::string written(Result result) const;

  const Sheet& sheet_;
  const PhraseWriter& phrases_;
  pages::Language language_;
  bool has_answer_boxes_;
  std::unique_ptr<pages::Markup> markup_;
  pages::ResultWriter write_;
};

// For a document in LaTeX that is to stay in LaTeX.
std::string filled_latex(const Sheet& sheet, Diagnostics& diagnostics);

}  // namespace relc::documents
