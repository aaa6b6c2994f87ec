#pragma once

#include <string>

#include "compiler/syntax/statement_parser.h"
#include "runtime/support/base/diagnostic.h"

namespace relc::syntax {

// The place where a statement stopped making sense, and its surroundings.
struct Slip {
  Tokens tokens;
  Goal goal;
  Mismatch mismatch;

  // Past either end it is an empty token just after the last.
  Token token(std::size_t at) const {
    if (at < tokens.size()) return tokens[at];
    const Span& last = tokens.back().span;
    return {TokenKind::LineEnd, 0, {}, {last.file, last.end, last.end}};
  }
  const Token& first() const { return tokens.front(); }
  Token found() const { return token(mismatch.at); }
  Token previous() const { return token(mismatch.at - 1); }
  Token next() const { return token(mismatch.at + 1); }
  bool at_end() const { return mismatch.at >= tokens.size(); }
  bool wants(std::string_view word) const {
    return std::ranges::count(mismatch.wanted_words, word) > 0;
  }
};

Diagnostic explain(const Slip& slip);

// What the writer probably meant, and what to type; or "".
std::string hint_for(const Slip& slip);
// For a statement that starts as in another language, such as `print`; or "".
std::string_view hint_for_foreign_start(std::string_view word);

inline constexpr std::string_view kTransitionHint = "write a transition as in `up -> down rate λ`";

}  // namespace relc::syntax
