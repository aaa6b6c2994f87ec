#include "compiler/syntax/filters.h"

namespace relc::syntax {
namespace {

// `cost [1, 2]` starts with a keyword, but `cost[1..2] : M` and `cost - 1 -> 0 rate 1` do not.
bool opens_with_keyword(Tokens statement) {
  if (!is_statement_word(statement[0].spelling) && !statement[0].is("native")) return false;
  if (statement.size() > 1 && statement[1].is_atom()) return true;
  return !has_outer_symbol(statement, "->") && !has_outer_symbol(statement, ":");
}

bool is_keyword_here(Tokens tokens, std::size_t at) {
  const Token& word = tokens[at];
  const Token& previous = tokens[at - 1];
  if (previous.ends_value() || previous.is_any({"works", "fails", "recovers", "wait"})) return true;
  if (word.is("first")) return previous.is(",") && tokens[0].is("every");
  if (!word.is("continuous") || at + 1 == tokens.size()) return false;
  return previous.is_any({"states", ":"}) && !tokens[at + 1].is_any({"<", ">", ",", "]"}) &&
         has_outer_symbol(tokens.subspan(at), "..");
}

}  // namespace

bool has_outer_symbol(Tokens tokens, std::string_view symbol) {
  int depth = 0;
  for (const Token& token : tokens) {
    if (token.kind != TokenKind::Symbol) continue;
    if (depth == 0 && token.is(symbol)) return true;
    if (token.is_any({"(", "["})) ++depth;
    if (token.is_any({")", "]"})) --depth;
  }
  return false;
}

void resolve_keywords(std::span<Token> tokens, bool is_statement) {
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    if (tokens[at].kind != TokenKind::Keyword) continue;
    const bool is_keyword =
        at == 0 ? is_statement && opens_with_keyword(tokens) : is_keyword_here(tokens, at);
    if (!is_keyword) tokens[at].kind = TokenKind::Name;
  }
}

}  // namespace relc::syntax
