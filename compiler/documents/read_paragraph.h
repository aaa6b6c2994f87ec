#pragma once

#include "compiler/documents/outline.h"

namespace relc::documents {

inline constexpr std::size_t kNowhere = std::string_view::npos;
// What may stand before a line's text in a Markdown list or quotation.
inline constexpr std::string_view kMarginBytes = " \t>";

// Adds the formulas and the inline values of a paragraph of Markdown, by Pandoc's rules.
void read_paragraph(const Span& paragraph, Outline& outline, Diagnostics& diagnostics);

}  // namespace relc::documents
