#pragma once

// The text of another program's file, by the rules of its grammar in grammar/.

#include <string>
#include <vector>

#include "runtime/support/base/limits.h"
#include "runtime/support/base/source.h"

namespace relc::syntax {

struct ParseNode {
  std::string rule;  // of a token: its name in capitals or, without one, its text in single quotes
  Span span;
  std::vector<ParseNode> children;

  std::string text() const { return std::string(span.text()); }
  // Without the quotes of a TEXT.
  std::string contents() const;
  // Among the children. Null if there is none.
  const ParseNode* find(std::string_view wanted) const;
  // The same, where the grammar says that there is one.
  const ParseNode& at(std::string_view wanted) const;
  std::vector<const ParseNode*> all(std::string_view wanted) const;
};

enum class Format { PrismModel, PrismProperties, Galileo };

// Throws at the first fault. It must run on the deep stack.
ParseNode parse_tree(Format format, const SourceFile& file, const Limits& limits);

}  // namespace relc::syntax
