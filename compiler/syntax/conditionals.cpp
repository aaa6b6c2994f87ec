#include "compiler/syntax/filters.h"
#include "compiler/syntax/parse.h"

namespace relc::syntax {
namespace {

bool takes_tight_operand(const Token& token) {
  return token.is_any({"+", "-", "*", "/", "per", "^", "..", "==", "!=", "<", "<=", ">", ">=", "in",
                       "not", "and", "or"});
}

// Whether an expression cannot go on with this token.
bool ends_expression(const Token& token, const Token& previous) {
  if (token.kind == TokenKind::Keyword) return !token.is("per");
  if (token.is("if")) return previous.ends_value();
  return token.is_any({")", "]", "{", ",", ":", "=", "->", "for", "then", "else"});
}

class Bracketer {
 public:
  std::vector<Token> run(Tokens tokens) {
    kept_.push_back(tokens.front());
    for (const Token& token : tokens.subspan(1)) take(token);
    close_conditionals();
    return std::move(kept_);
  }

 private:
  enum class Part { Bracket, BeforeElse, AfterElse };
  struct Open {
    Part part;
    bool is_bracketed = false;
  };

  bool is_in(Part part) const { return !open_.empty() && open_.back().part == part; }

  void take(const Token& token) {
    const Token previous = kept_.back();
    if (ends_expression(token, previous)) close_conditionals();
    if (token.is("else") && is_in(Part::BeforeElse)) open_.back().part = Part::AfterElse;
    if (token.is_any({")", "]"}) && is_in(Part::Bracket)) open_.pop_back();
    if (token.is_any({"(", "["})) open_.push_back({Part::Bracket});
    if (token.is("if") && !previous.ends_value()) {
      open_.push_back({Part::BeforeElse, takes_tight_operand(previous)});
      if (open_.back().is_bracketed) add_bracket(brackets_[0], token.span);
    }
    kept_.push_back(token);
  }

  // One that is cut short gets no bracket, so that the message is about what the user wrote.
  void close_conditionals() {
    for (; is_in(Part::AfterElse); open_.pop_back()) {
      if (open_.back().is_bracketed && kept_.back().ends_value())
        add_bracket(brackets_[1], kept_.back().span);
    }
  }

  void add_bracket(Token bracket, Span place) {
    bracket.span = place;
    kept_.push_back(bracket);
  }

  const SourceFile bracket_text_{"", "()"};
  const std::vector<Token> brackets_ = read_tokens(whole(bracket_text_));
  std::vector<Token> kept_;
  std::vector<Open> open_;
};

}  // namespace

std::optional<std::vector<Token>> bracket_conditionals(Tokens statement) {
  const auto needs_brackets = [](const Token& left, const Token& right) {
    return right.kind == TokenKind::Reserved && right.is("if") && takes_tight_operand(left);
  };
  if (std::ranges::adjacent_find(statement, needs_brackets) == statement.end()) return std::nullopt;
  return Bracketer().run(statement);
}

}  // namespace relc::syntax
