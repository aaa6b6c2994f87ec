#include "compiler/syntax/token.h"

#include <RelLexer.h>
#include <utf8proc.h>

#include <array>

namespace relc::syntax {
namespace {

using relc_grammar::RelLexer;

constexpr auto kReservedWords = std::to_array<std::string_view>(
    {"let", "param", "import", "component", "system", "for", "in", "if", "then", "else", "and",
     "or", "not", "true", "false", "none", "inf"});

constexpr auto kStatementWords = std::to_array<std::string_view>(
    {"let",    "param",    "import",    "component", "system", "order",  "unit",      "show",
     "answer", "expect",   "table",     "plot",      "for",    "if",     "require",   "states",
     "levels", "initial",  "crews",     "spares",    "event",  "action", "structure", "works",
     "fails",  "recovers", "utility",   "cost",      "wait",   "when",   "rate",      "after",
     "speed",  "prob",     "instant",   "every",     "first",  "at",     "set",       "to",
     "renew",  "success",  "cost_rate", "continues"});

// Gives the lexer code points, but counts in bytes, so that its positions are those of a Span.
class Utf8Stream final : public antlr4::CharStream {
 public:
  explicit Utf8Stream(std::string_view text) : text_(text) {}

  // Between tokens, this spares the lexer most of its work on spaces.
  void skip_spaces() {
    position_ = std::min(text_.find_first_not_of(' ', position_), text_.size());
  }

  void consume() override { position_ += peek().length; }
  // The lexer looks only one character ahead.
  std::size_t LA(ssize_t /*distance*/) override {
    return position_ < text_.size() ? peek().code_point : antlr4::IntStream::EOF;
  }
  ssize_t mark() override { return -1; }
  void release(ssize_t /*marker*/) override {}
  std::size_t index() override { return position_; }
  void seek(std::size_t position) override { position_ = position; }
  std::size_t size() override { return text_.size(); }
  std::string getSourceName() const override { return {}; }
  std::string getText(const antlr4::misc::Interval& bytes) override {
    return std::string(text_.substr(bytes.a, bytes.length()));
  }
  std::string toString() const override { return std::string(text_); }

 private:
  struct Character {
    std::size_t code_point;
    std::size_t length;
  };

  Character peek() const {
    const auto* bytes = reinterpret_cast<const utf8proc_uint8_t*>(text_.data()) + position_;
    if (*bytes < 0x80) return {*bytes, 1};
    utf8proc_int32_t code_point = 0;
    const auto length = utf8proc_iterate(bytes, text_.size() - position_, &code_point);
    if (length < 1) return {0xFFFD, 1};
    return {static_cast<std::size_t>(code_point), static_cast<std::size_t>(length)};
  }

  std::string_view text_;
  std::size_t position_ = 0;
};

TokenKind kind_of_literal(std::string_view literal) {
  if (literal == "\n") return TokenKind::LineEnd;
  if (literal.front() < 'a' || literal.front() > 'z') return TokenKind::Symbol;
  return std::ranges::count(kReservedWords, literal) > 0 ? TokenKind::Reserved : TokenKind::Keyword;
}

// The spelling of each token type that has only one, without the grammar's quotes.
const std::vector<std::string>& literal_spellings(const RelLexer& lexer) {
  static const std::vector<std::string> spellings = [&] {
    std::vector<std::string> all;
    for (std::size_t type = 0; type <= RelLexer::STRAY; ++type) {
      const std::string quoted = lexer.getVocabulary().getLiteralName(type);
      all.push_back(quoted.empty() ? "" : quoted.substr(1, quoted.size() - 2));
    }
    return all;
  }();
  return spellings;
}

Token make_token(std::size_t type, std::string_view literal, const Span& span) {
  const auto short_type = static_cast<std::uint16_t>(type);
  if (!literal.empty()) return {kind_of_literal(literal), short_type, literal, span};
  const TokenKind kind = type == RelLexer::NAME     ? TokenKind::Name
                         : type == RelLexer::NUMBER ? TokenKind::Number
                         : type == RelLexer::TEXT   ? TokenKind::Text
                                                    : TokenKind::Stray;
  return {kind, short_type, span.text(), span};
}

}  // namespace

std::vector<Token> read_tokens(const Span& text) {
  Utf8Stream stream(text.text());
  RelLexer lexer(&stream);
  lexer.removeErrorListeners();
  const std::vector<std::string>& literals = literal_spellings(lexer);
  std::vector<Token> tokens;
  for (auto next = lexer.nextToken(); next->getType() != antlr4::Token::EOF;
       next = lexer.nextToken()) {
    const Span span{text.file, static_cast<std::uint32_t>(text.begin + next->getStartIndex()),
                    static_cast<std::uint32_t>(text.begin + next->getStopIndex() + 1)};
    tokens.push_back(make_token(next->getType(), literals[next->getType()], span));
    stream.skip_spaces();
  }
  return tokens;
}

std::span<const std::string_view> statement_words() {
  return kStatementWords;
}

bool is_statement_word(std::string_view word) {
  return std::ranges::count(kStatementWords, word) > 0;
}

}  // namespace relc::syntax
