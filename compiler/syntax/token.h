#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>
#include <vector>

#include "runtime/support/base/source.h"

namespace relc::syntax {

enum class TokenKind : std::uint8_t {
  Name,
  Keyword,   // not reserved: a filter turns it into a Name where it is one
  Reserved,  // `let`, `true`
  Number,
  Text,
  Symbol,
  LineEnd,  // after the filter, only those that end a statement
  Stray,    // a character that the language does not use, or an unclosed text
  Broken,   // stands in a statement whose fault has been reported
};

struct Token {
  TokenKind kind{};
  std::uint16_t type = 0;     // in the grammar
  std::string_view spelling;  // as the grammar has it, so `<=` for a pasted `≤`
  Span span;

  // Whether it is this keyword or symbol. A name never is.
  bool is(std::string_view word) const { return kind != TokenKind::Name && spelling == word; }
  bool is_any(std::initializer_list<std::string_view> words) const {
    return std::ranges::any_of(words, [this](std::string_view word) { return is(word); });
  }
  bool is_atom() const {
    return kind == TokenKind::Name || kind == TokenKind::Number || kind == TokenKind::Text;
  }
  bool ends_value() const {
    return is_atom() || is_any({")", "]", "true", "false", "none", "inf"});
  }
  bool ends_statement() const { return kind == TokenKind::LineEnd || is(";"); }
  bool touches(const Token& next) const { return span.end == next.span.begin; }
};

using Tokens = std::span<const Token>;

std::vector<Token> read_tokens(const Span& text);

// The words that may start a statement of a user's file.
std::span<const std::string_view> statement_words();
bool is_statement_word(std::string_view word);

}  // namespace relc::syntax
