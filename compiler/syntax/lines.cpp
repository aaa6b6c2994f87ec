#include <fmt/core.h>

#include <utility>

#include "compiler/syntax/filters.h"
#include "runtime/support/base/nesting.h"

namespace relc::syntax {
namespace {

std::string_view closer_of(const Token& opener) {
  return opener.is("(") ? ")" : opener.is("[") ? "]" : "}";
}

std::size_t indent_at(const Token& token) {
  const std::string_view text = token.span.file->text();
  const std::size_t start = text.rfind('\n', token.span.begin) + 1;
  return text.find_first_not_of(" \t", start) - start;
}

class LineJoiner {
 public:
  LineJoiner(Tokens tokens, Diagnostics& diagnostics, std::size_t max_nesting)
      : tokens_(tokens), diagnostics_(diagnostics), max_nesting_(max_nesting) {
    kept_.reserve(tokens.size());
  }

  std::optional<std::vector<Token>> run() {
    for (std::size_t i = 0; i < tokens_.size(); ++i) {
      if (tokens_[i].kind != TokenKind::LineEnd) {
        if (!take(tokens_[i])) return std::nullopt;
        continue;
      }
      const Token& line_end = tokens_[i];
      while (i + 1 < tokens_.size() && tokens_[i + 1].kind == TokenKind::LineEnd) ++i;
      if (goes_on(tokens_.subspan(i + 1))) continue;
      abandon_brackets();
      kept_.push_back(line_end);
    }
    abandon_brackets();
    if (braces_.empty()) return std::move(kept_);
    report_unclosed(unclosed_brace());
    return std::nullopt;
  }

 private:
  // Two words in a row, as in `show x`, cannot continue an expression.
  static bool surely_starts_statement(Tokens line) {
    if (line[0].is_any({"let", "param", "import", "component", "system"})) return true;
    return line[0].kind == TokenKind::Keyword && is_statement_word(line[0].spelling) &&
           line.size() > 1 && line[1].is_atom();
  }

  bool ends_in_operator() const {
    const Token& last = kept_.back();
    if (last.is("per")) return kept_.size() > 1 && kept_[kept_.size() - 2].ends_value();
    if (last.kind == TokenKind::Symbol) return !last.is_any({")", "]", "{", "}", ";", "."});
    return last.is_any({"and", "or", "not", "in", "then", "else"});
  }

  bool goes_on(Tokens next_line) const {
    if (kept_.empty() || next_line.empty() || surely_starts_statement(next_line)) return false;
    return !brackets_.empty() || ends_in_operator() ||
           next_line[0].is_any({"and", "or", "then", "else", "{"});
  }

  // False if there is no sense in reading on.
  bool take(const Token& token) {
    if (token.is_any({"(", "["})) brackets_.push_back(&token);
    if (token.is_any({")", "]"})) close_bracket(token);
    if (token.is("{")) {
      outer_bracket_count_ += brackets_.size();
      braces_.push_back({&token, std::exchange(brackets_, {})});
    }
    if (token.is("}") && !close_brace(token)) return false;
    if (token.kind == TokenKind::Stray && token.spelling.starts_with('"')) {
      brackets_.clear();  // the unclosed text has swallowed their other halves
    }
    kept_.push_back(token);
    if (outer_bracket_count_ + brackets_.size() + braces_.size() <= max_nesting_) return true;
    diagnostics_.add(nested_too_deeply(token.span, "brackets", max_nesting_).diagnostic());
    return false;
  }

  void close_bracket(const Token& closer) {
    if (brackets_.empty()) {
      report_unopened(closer);
      mark_broken(closer);
      return;
    }
    const Token& opener = *brackets_.back();
    brackets_.pop_back();
    if (closer.is(closer_of(opener))) return;
    diagnostics_.error(
        closer.span, fmt::format("expected `{}`, found `{}`", closer_of(opener), closer.spelling),
        {}, {{opener.span, fmt::format("this `{}` is still open", opener.spelling)}});
    brackets_.clear();
    mark_broken(closer);
  }

  bool close_brace(const Token& closer) {
    abandon_brackets();
    if (braces_.empty()) {
      report_unopened(closer);
      return false;
    }
    closed_braces_.emplace_back(braces_.back().opener, &closer);
    brackets_ = std::move(braces_.back().outer_brackets);
    outer_bracket_count_ -= brackets_.size();
    braces_.pop_back();
    return true;
  }

  // Where an inner block lacks its `}`, it takes the outer one's, which is indented less.
  const Token& unclosed_brace() const {
    const Token& outer = *braces_.back().opener;
    for (const auto& [opener, closer] : closed_braces_) {
      if (opener > &outer && indent_at(*closer) < indent_at(*opener)) return *opener;
    }
    return outer;
  }

  void abandon_brackets() {
    if (brackets_.empty()) return;
    report_unclosed(*brackets_.back());
    mark_broken(*brackets_.back());
    brackets_.clear();
  }

  void mark_broken(const Token& place) { kept_.push_back({TokenKind::Broken, 0, {}, place.span}); }

  void report_unclosed(const Token& opener) {
    diagnostics_.error(opener.span, fmt::format("this `{}` is never closed", opener.spelling),
                       fmt::format("add the missing `{}`", closer_of(opener)));
  }

  void report_unopened(const Token& closer) {
    const char opener = closer.is(")") ? '(' : closer.is("]") ? '[' : '{';
    diagnostics_.error(closer.span, fmt::format("this `{}` closes nothing", closer.spelling),
                       fmt::format("remove it, or add the missing `{}`", opener));
  }

  struct OpenBrace {
    const Token* opener;
    std::vector<const Token*> outer_brackets;
  };

  Tokens tokens_;
  Diagnostics& diagnostics_;
  std::size_t max_nesting_;
  std::vector<Token> kept_;
  std::vector<const Token*> brackets_;  // open since the last `{`
  std::size_t outer_bracket_count_ = 0;
  std::vector<OpenBrace> braces_;
  std::vector<std::pair<const Token*, const Token*>> closed_braces_;
};

}  // namespace

std::optional<std::vector<Token>> join_lines(Tokens tokens, Diagnostics& diagnostics,
                                             const Limits& limits) {
  return LineJoiner(tokens, diagnostics, limits.max_nesting).run();
}

}  // namespace relc::syntax
