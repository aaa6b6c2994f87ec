#pragma once

// Text as a terminal shows it.

#include <string>
#include <string_view>

namespace relc::results {

enum class Style { Strong, Quiet, Good, Bad, Warning, Margin };

struct Painter {
  bool uses_color = false;

  std::string operator()(Style style, std::string_view text) const;
};

// In columns: 2 for 泵, 0 for a combining accent.
std::size_t display_width(std::string_view text);

// Replaces invalid bytes with U+FFFD.
std::string valid_utf8(std::string_view text);

// Also replaces tabs and line ends with spaces, and the other control characters with U+FFFD, so
// that a user's text cannot command the terminal.
std::string printable(std::string_view text);

}  // namespace relc::results
