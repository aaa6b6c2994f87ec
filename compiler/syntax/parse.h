#pragma once

#include <string>
#include <unordered_set>

#include "compiler/syntax/diagnostics.h"
#include "compiler/syntax/tree.h"
#include "runtime/support/base/limits.h"

namespace relc::syntax {

struct ParsedText {
  Node root;  // a Block of the statements that are sound
  // The names in the other statements. They may have been declared there, so they are not unknown.
  std::unordered_set<std::string> doubtful_names;
};

// Both report every syntax error, and must run on the deep stack. They throw if time runs out.
ParsedText parse_statements(const Span& text, Diagnostics& diagnostics, const Limits& limits = {});
// Absent after an error.
Node parse_expression(const Span& text, Diagnostics& diagnostics, const Limits& limits = {});

inline Span whole(const SourceFile& file) {
  return {&file, 0, static_cast<std::uint32_t>(file.text().size())};
}

}  // namespace relc::syntax
