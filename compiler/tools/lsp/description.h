#pragma once

// What is said of a name or a keyword, on hovering and in a list of completions.

#include "compiler/tools/lsp/analysis.h"

namespace relc::lsp {

// The numbers are the protocol's CompletionItemKind.
enum class Sort : std::uint8_t {
  Function = 3,
  Part = 5,
  Value = 6,
  Model = 7,
  Argument = 10,
  Unit = 11,
  Order = 13,
  Keyword = 14,
  State = 20,
  Param = 21,
  Event = 23,
};

struct Description {
  std::string name;
  Sort sort = Sort::Value;
  std::string code;
  std::string documentation;  // Markdown
};

// Nothing if no name is declared there.
std::optional<Description> describe(const Analysis& analysis, const Span& declaration);

// Every keyword, and `state` and `level`.
std::vector<Description> describe_keywords();

}  // namespace relc::lsp
