#pragma once

// Where lines end, and what stands before each word. Alignment may add to that.

#include <optional>

#include "compiler/tools/format/words.h"

namespace relc::format {

struct Spacing {
  // From the end of the word before it or, at the start of a line, from the column of `anchor`.
  std::size_t spaces = 0;
  std::optional<std::size_t> anchor;  // an earlier word; none for the margin
};

// Keeps the writer's line ends, save for those round braces and more than one blank line.
void settle_line_ends(std::vector<Word>& words);

// One for each word.
std::vector<Spacing> spacing_of(const std::vector<Word>& words);

}  // namespace relc::format
