#pragma once

// What the two readers share: the nesting of exercises and solutions, and a snippet's options.

#include "compiler/documents/document.h"
#include "runtime/text/ascii.h"

namespace relc::documents {

class Outline {
 public:
  enum class Division { Exercise, Solution, Other };

  Outline(const SourceFile& file, Syntax syntax, Diagnostics& diagnostics)
      : document_{&file, syntax}, diagnostics_(diagnostics) {}

  Span span(std::size_t begin, std::size_t end) const;

  // Each takes the place of the text in `whole`. The text before that becomes prose.
  Piece& add(Piece::Kind kind, const Span& whole);
  Piece& add_snippet(const Span& whole, Span code);
  Piece& open(Division division, const Span& marker);
  // Without `division`, the innermost.
  Piece& close(std::optional<Division> division, const Span& marker);

  bool is_in_exercise() const { return is_in(Division::Exercise); }
  Document finish();

 private:
  bool is_in(Division division) const;
  void read_option(const Span& line, Piece& snippet);

  Document document_;
  Diagnostics& diagnostics_;
  std::size_t done_ = 0;
  int exercise_count_ = 0;
  std::vector<std::pair<Division, Span>> open_;
};

std::string_view trimmed(std::string_view text, std::string_view blanks = " \t\n");
// Text pasted from a web page has no-break spaces, which must not hide a marker.
std::string with_plain_spaces(std::string_view text);
using text::lower_case;
using text::percent_decoded;
// The name of the environment with which `tex` starts, if that is a displayed formula.
std::string_view display_environment(std::string_view tex);
// The offset of the line end after `at`, or the text's size.
std::size_t line_end(std::string_view text, std::size_t at);

}  // namespace relc::documents
