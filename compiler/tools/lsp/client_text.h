#pragma once

// A file as the editor holds it. The editor counts in UTF-16 code units of its own text, and the
// compiler in bytes of a text whose line ends are plain and whose accents are composed.

#include <string>
#include <vector>

#include "runtime/support/base/source.h"

namespace relc::lsp {

// Both count from 0.
struct Cursor {
  std::size_t line = 0;
  std::size_t character = 0;
};

class ClientText {
 public:
  explicit ClientText(std::string text);

  const std::string& text() const { return text_; }
  Cursor end() const;
  // `decoded` is the compiler's text. A cursor past the end of a line, or of the text, is at it.
  std::uint32_t offset_in(const SourceFile& decoded, Cursor cursor) const;
  Cursor cursor_at(const SourceFile& decoded, std::uint32_t offset) const;

 private:
  std::string_view line(std::size_t number) const;

  std::string text_;
  std::vector<std::size_t> line_starts_;
};

}  // namespace relc::lsp
