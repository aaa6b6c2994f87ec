#pragma once

// A user's text as text, in each language that relc writes.

#include <string>
#include <string_view>

namespace relc::pages {

// For HTML, SVG and XML, also inside an attribute.
std::string xml_text(std::string_view text);

// On one line, in a paragraph or in a table.
std::string markdown_text(std::string_view text);

// For any engine, with the macros of macros.tex.
std::string latex_text(std::string_view text);
// The same in a typewriter face, with every space kept.
std::string latex_code(std::string_view text);
// A formula stays as it is, but for the characters beyond ASCII.
std::string latex_formula(std::string_view formula);
// A text inside a formula of an HTML or Markdown page. KaTeX and MathJax lack the macros and the
// \char of latex_text, and nothing in it may end the formula.
std::string text_in_formula(std::string_view text);

// Quoted where needed. What a spreadsheet would take for a formula gets a leading apostrophe.
std::string csv_text(std::string_view text);

std::string base64(std::string_view bytes);

}  // namespace relc::pages
