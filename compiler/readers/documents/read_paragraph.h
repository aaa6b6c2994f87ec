#pragma once

#include "compiler/readers/documents/front_matter.h"
#include "compiler/readers/documents/outline.h"

namespace relc::documents {

inline constexpr std::size_t kNowhere = std::string_view::npos;
// What may stand before a line's text in a Markdown list or quotation.
inline constexpr std::string_view kMarginBytes = " \t>";

// Where the code span that starts at `at` ends; or only its backticks, if it does not.
std::size_t after_code_span(std::string_view text, std::size_t at);

// Where the formula that `width` dollars open at `at` is closed, if it is. One dollar opens a
// formula only before a non-space, and the next closes it only after a non-space and before no
// digit. So "$5 and $10" is prose.
std::size_t formula_end(std::string_view text, std::size_t at, std::size_t width);

struct Dialect {
  FrontMatter header;
  bool is_myst = false;  // where a line that starts with % is a comment
};

// Adds the formulas, inline values, comments, hidden spans, labels and citations of a paragraph of
// Markdown, by Pandoc's rules.
void read_paragraph(const Span& paragraph, const Dialect& dialect, Outline& outline,
                    Diagnostics& diagnostics);

}  // namespace relc::documents
