#include "compiler/tools/format/spacing.h"

namespace relc::format {
namespace {

using syntax::TokenKind;

constexpr std::size_t kIndent = 2;
constexpr std::size_t kSpacesBeforeComment = 2;

bool opens(const Word& word) {
  return word.token.is_any({"(", "[", "{"});
}

bool closes(const Word& word) {
  return word.token.is_any({")", "]", "}"});
}

// A block is on one line, or its braces have their lines to themselves.
void break_at_braces(std::vector<Word>& words) {
  std::vector<std::size_t> open;
  std::size_t last_break = 0;
  for (std::size_t at = 0; at < words.size(); ++at) {
    if (words[at].starts_line()) last_break = at;
    if (words[at].is("{")) open.push_back(at);
    if (!words[at].is("}")) continue;
    if (last_break > open.back()) {
      Word& first = words[open.back() + 1];
      first.line_ends_before = first.starts_line() || !first.is_comment ? 1 : 0;
      words[at].line_ends_before = 1;
    }
    open.pop_back();
  }
}

class Spacer {
 public:
  explicit Spacer(const std::vector<Word>& words) : words_(words), spacing_(words.size()) {}

  std::vector<Spacing> run() {
    for (std::size_t at = 0; at < words_.size(); ++at) {
      const Word& word = words_[at];
      if (word.starts_line()) line_start_ = at;
      spacing_[at] = word.starts_line() ? indentation(at) : Spacing{spaces_before(at)};
      if (word.is_comment) continue;
      if (closes(word)) open_.pop_back();
      if (opens(word)) open(at);
      follows_sign_ = word.is("-") && (word.starts_statement || !follows_value_);
      follows_value_ = word.token.ends_value();
    }
    return std::move(spacing_);
  }

 private:
  struct Bracket {
    Spacing inside;
    Spacing closer;
    bool is_brace = false;
    Spacing opening_line;
  };

  bool is_in_brackets() const { return !open_.empty() && !open_.back().is_brace; }
  Spacing block_margin() const { return open_.empty() ? Spacing{} : open_.back().inside; }
  static Spacing indented(Spacing spacing) { return {spacing.spaces + kIndent, spacing.anchor}; }
  static Bracket hanging_from(Spacing line) { return {indented(line), line, false, line}; }

  // Lines inside brackets stand under the first item or, if that has its own line, one step in.
  void open(std::size_t at) {
    const Word& next = words_[at + 1];
    if (words_[at].is("{"))
      open_.push_back({indented(block_margin()), block_margin(), true});
    else if (next.starts_line() || next.is_comment)
      open_.push_back(hanging_from(spacing_[line_start_]));
    else
      open_.push_back({{1, at}, {0, at}, false, spacing_[line_start_]});
  }

  Spacing indentation(std::size_t at) {
    if (closes(words_[at])) return open_.back().closer;
    // A function's body would stand far to the right.
    if (is_in_brackets() && words_[at - 1].is("=>"))
      open_.back() = hanging_from(open_.back().opening_line);
    if (is_in_brackets()) return open_.back().inside;
    next_code_ = std::max(next_code_, at);
    while (next_code_ < words_.size() && words_[next_code_].is_comment) ++next_code_;
    if (next_code_ == words_.size()) return {};
    const Word& code = words_[next_code_];
    const bool is_else_of_block = code.is("else") && !follows_value_;
    const bool goes_on =
        !code.starts_statement && !code.token.is_any({"{", "}", ";"}) && !is_else_of_block;
    return goes_on ? indented(block_margin()) : block_margin();
  }

  // `1/2` may stay as it is.
  bool is_fraction_bar(std::size_t at) const {
    return words_[at].is("/") && words_[at].written_gap == 0 && words_[at + 1].written_gap == 0 &&
           !words_[at].starts_line() && !words_[at + 1].starts_line() &&
           words_[at - 1].token.kind == TokenKind::Number &&
           words_[at + 1].token.kind == TokenKind::Number;
  }

  std::size_t spaces_before(std::size_t at) const {
    if (words_[at].is_comment) return kSpacesBeforeComment;
    return touches_previous(at) ? 0 : 1;
  }

  bool touches_previous(std::size_t at) const {
    const syntax::Token& left = words_[at - 1].token;
    const syntax::Token& right = words_[at].token;
    if (left.is("..") && right.spelling.starts_with('.')) return false;  // `0.. .5`
    if (follows_sign_ || left.is_any({"(", "[", ".", "..", "...", "^"})) return true;
    if (right.is_any({")", "]", ",", ";", ".", "..", "^"})) return true;
    if (right.is_any({"(", "["})) return left.ends_value();
    if (right.is(":")) return is_in_brackets();
    if (right.is("}")) return left.is("{");
    return is_fraction_bar(at) || is_fraction_bar(at - 1);
  }

  const std::vector<Word>& words_;
  std::vector<Spacing> spacing_;
  std::vector<Bracket> open_;
  std::size_t line_start_ = 0;
  std::size_t next_code_ = 0;
  bool follows_value_ = false;
  bool follows_sign_ = false;
};

}  // namespace

void settle_line_ends(std::vector<Word>& words) {
  for (std::size_t at = 1; at < words.size(); ++at) {
    const Word& previous = words[at - 1];
    int& line_ends = words[at].line_ends_before;
    const bool follows_opener =
        opens(previous) || (previous.is_comment && !previous.starts_line() && opens(words[at - 2]));
    line_ends = std::min(line_ends, follows_opener || closes(words[at]) ? 1 : 2);
    const bool joins = words[at].is("{") || (words[at].is("else") && previous.is("}"));
    if (joins && !previous.is_comment) line_ends = 0;
  }
  break_at_braces(words);
}

std::vector<Spacing> spacing_of(const std::vector<Word>& words) {
  return Spacer(words).run();
}

}  // namespace relc::format
