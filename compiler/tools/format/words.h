#pragma once

// A file as the formatter sees it: its tokens and comments in a row.

#include <vector>

#include "compiler/syntax/token.h"
#include "compiler/syntax/tree.h"

namespace relc::format {

struct Word {
  syntax::Token token;  // a keyword that is used as a name is a Name
  bool is_comment = false;
  bool starts_statement = false;
  int line_ends_before = 0;
  std::size_t written_column = 0;
  std::size_t written_gap = 0;  // in bytes, since the word before it on its line

  std::string_view text() const { return token.span.text(); }
  bool is(std::string_view word) const { return token.is(word); }
  bool starts_line() const { return line_ends_before > 0; }
};

// The first word starts a line. `root` is the file's tree.
std::vector<Word> read_words(const SourceFile& file, const syntax::Node& root);

}  // namespace relc::format
