#pragma once

// The blocks of a Markdown text that are not prose, as cmark finds them.

#include <map>

#include "runtime/support/base/limits.h"
#include "runtime/support/base/source.h"

namespace relc::documents {

struct MarkdownBlock {
  enum class Kind {
    Fenced,
    Indented,
    Comment,
    Marker,  // one fence of a MyST directive that holds Markdown, such as ```{solution}
  };

  Kind kind = Kind::Fenced;
  std::size_t end = 0;
  std::size_t fence = 0;  // where the opening fence starts
  std::size_t code_end = 0;
  std::string info;
};

// The maps go by the start of a block's first line.
struct MarkdownBlocks {
  // The text begins at `start`, after its header.
  MarkdownBlocks(const SourceFile& file, std::size_t start, const Limits& limits);

  std::map<std::size_t, MarkdownBlock> blocks;
  std::map<std::size_t, int> heading_levels;
  std::string first_heading;  // unless a division comes before it
};

}  // namespace relc::documents
