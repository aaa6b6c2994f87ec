#pragma once

// What takes the place of a snippet or of an inline value.

#include "compiler/readers/documents/sheet.h"
#include "runtime/output/pages/results.h"

namespace relc::documents {

class SnippetWriter {
 public:
  SnippetWriter(const Sheet& sheet, pages::Language language, bool has_answer_boxes);

  const pages::Markup& markup() const { return *markup_; }

  // The code and the results. Of a hidden solution, only the boxes of its answers.
  std::string snippet(const Piece& piece) const;
  // In a formula, the value is TeX in every language. `before` is the text that it follows.
  std::string value(const Piece& piece, bool is_in_formula, std::string_view before) const;

 private:
  const Sheet& sheet_;
  pages::Language language_;
  bool has_answer_boxes_;
  std::unique_ptr<pages::Markup> markup_;
  pages::ResultWriter write_;
};

// For a document in LaTeX that is to stay in LaTeX.
std::string filled_latex(const Sheet& sheet);

}  // namespace relc::documents
