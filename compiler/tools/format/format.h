#pragma once

// The one layout of .rel text. Only spaces and line ends change.

#include <optional>
#include <string>

#include "compiler/syntax/diagnostics.h"
#include "runtime/support/base/limits.h"

namespace relc::format {

// Gives nothing for a file with syntax errors, which it reports. Before it returns, it reads its
// own result again and checks that the words, the comments and the tree are the file's.
// Must run on the deep stack.
std::optional<std::string> formatted(const SourceFile& file, Diagnostics& diagnostics,
                                     const Limits& limits = {});

// `text` with the byte-order mark and the line ends of `original`, if that is in UTF-8.
std::string encoded_like(std::string_view original, std::string_view text);

}  // namespace relc::format
