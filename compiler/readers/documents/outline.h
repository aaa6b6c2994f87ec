#pragma once

// What the two readers share: the nesting of exercises, solutions and hidden blocks, and a
// snippet's options.

#include <map>

#include "compiler/readers/documents/document.h"
#include "runtime/support/files/ascii.h"

namespace relc::documents {

class Outline {
 public:
  enum class Division { Exercise, Solution, Other };

  Outline(const SourceFile& file, Syntax syntax, Diagnostics& diagnostics)
      : document_{&file, syntax}, diagnostics_(diagnostics) {}

  Span span(std::size_t begin, std::size_t end) const;

  // Each takes the place of the text in `whole`. The text before that becomes prose.
  Piece& add(Piece::Kind kind, const Span& whole);
  // The `options` are those that its own first lines may change.
  Piece& add_snippet(const Span& whole, Span code, SnippetOptions options = {});
  Piece& add_prose(const Span& whole, Visibility shown);
  // One that stands in an exercise, or speaks of an answer or a solution, is for teachers.
  void add_comment(const Span& whole);
  // A solution outside all exercises belongs to the one with its `label`, or else to the last.
  // A block that is hidden only as a solution is, still has its answers `asked`.
  Piece& open(Division division, const Span& marker, Visibility shown = {},
              const std::string& label = {}, Visibility asked = {});
  // Without `division`, the innermost.
  Piece& close(std::optional<Division> division, const Span& marker);

  bool is_in_exercise() const { return !open_.empty() && open_.back().exercise > 0; }
  bool is_in_solution() const { return is_in(Division::Solution); }
  Document finish();

 private:
  struct Block {
    Division division = Division::Other;
    Span marker;
    int exercise = 0;
    Visibility shown;
    Visibility asked;
  };

  bool is_in(Division division) const;
  void end_prose(std::size_t end);
  void read_option(const Span& line, Piece& snippet);

  Document document_;
  Diagnostics& diagnostics_;
  std::size_t done_ = 0;
  std::vector<Block> open_;
  std::vector<Visibility> exercises_;
  std::map<std::string, int> exercises_by_label_;
};

std::string_view trimmed(std::string_view text, std::string_view blanks = " \t\n");
// Text pasted from a web page has no-break spaces, which must not hide a marker.
std::string with_plain_spaces(std::string_view text);
using files::lower_case;
using files::percent_decoded;
// The name of the environment with which `tex` starts, if that is a displayed formula.
std::string_view display_environment(std::string_view tex);
// The offset of the line end after `at`, or the text's size.
std::size_t line_end(std::string_view text, std::size_t at);

}  // namespace relc::documents
