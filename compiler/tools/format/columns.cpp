#include "compiler/tools/format/columns.h"

#include <numeric>

#include "runtime/output/results/terminal.h"

namespace relc::format {
namespace {

// Words that stand under each other form a stack, which starts as far left as its words allow.
class Aligner {
 public:
  Aligner(const std::vector<Word>& words, const std::vector<Spacing>& spacing)
      : words_(words),
        spacing_(spacing),
        top_(words.size()),
        below_(words.size(), kNone),
        is_meant_(words.size()),
        columns_(words.size(), kNone) {
    std::iota(top_.begin(), top_.end(), 0);
  }

  std::vector<std::size_t> run() {
    Line above;
    for (std::size_t begin = 0; begin < words_.size(); begin = above.end) {
      Line line{begin, begin + 1};
      while (line.end < words_.size() && !words_[line.end].starts_line()) ++line.end;
      if (begin > 0 && words_[begin].line_ends_before == 1) {
        stack_code(above, line);
        stack_comments(above.end - 1, line.end - 1);
      }
      above = line;
    }
    for (std::size_t at = 0; at < words_.size(); ++at) column(at);
    return std::move(columns_);
  }

 private:
  static constexpr std::size_t kNone = SIZE_MAX;

  struct Line {
    std::size_t begin = 0;
    std::size_t end = 0;
  };

  // Only words of one role line up; "" for those that never do.
  std::string_view role(std::size_t at) const {
    const syntax::Token& token = words_[at].token;
    if (words_[at].is_comment || spacing_[at].spaces == 0) return {};
    if (token.is_any({"rate", "prob", "after"})) return "rate";
    if (token.is_any({"->", ":", "=", "==", "{", "when", "cost", "speed", "keeping", "within",
                      "then", "else"}))
      return token.spelling;
    const syntax::Token& previous = words_[at - 1].token;
    if (previous.is(":")) return "value";
    return previous.is_any({",", ";"}) ? previous.spelling : "";
  }

  void stack_code(Line above, Line line) {
    // A line that hangs from a bracket cannot line up with what comes before that bracket.
    const std::optional<std::size_t>& anchor = spacing_[line.begin].anchor;
    if (anchor && anchor != spacing_[above.begin].anchor && *anchor < above.begin) return;
    std::size_t upper = std::max(above.begin, anchor.value_or(0)) + 1;
    for (std::size_t lower = line.begin + 1; lower < line.end; ++lower) {
      const std::size_t wanted = words_[lower].written_column;
      while (upper < above.end && words_[upper].written_column < wanted) ++upper;
      if (upper >= above.end) return;
      if (words_[upper].written_column != wanted || role(upper).empty()) continue;
      if (role(upper) != role(lower)) continue;
      stack(upper, lower, words_[upper].written_gap > 1 || words_[lower].written_gap > 1);
    }
  }

  // A comment on a line of its own joins in only as the sequel of the one above it.
  void stack_comments(std::size_t upper, std::size_t lower) {
    if (!words_[upper].is_comment || !words_[lower].is_comment) return;
    if (words_[top_[upper]].starts_line()) return;
    const bool is_under = words_[upper].written_column == words_[lower].written_column;
    if (!words_[lower].starts_line() || is_under) stack(upper, lower, true);
  }

  void stack(std::size_t upper, std::size_t lower, bool is_meant) {
    top_[lower] = top_[upper];
    below_[upper] = lower;
    if (is_meant) is_meant_[top_[upper]] = true;
  }

  std::size_t least_column(std::size_t at) {
    const Spacing& spacing = spacing_[at];
    if (!words_[at].starts_line())
      return column(at - 1) + results::display_width(words_[at - 1].text()) + spacing.spaces;
    return (spacing.anchor ? column(*spacing.anchor) : 0) + spacing.spaces;
  }

  std::size_t column(std::size_t at) {
    if (columns_[at] != kNone) return columns_[at];
    if (!is_meant_[top_[at]]) return columns_[at] = least_column(at);
    std::size_t shared = 0;
    for (std::size_t word = top_[at]; word != kNone; word = below_[word])
      shared = std::max(shared, least_column(word));
    for (std::size_t word = top_[at]; word != kNone; word = below_[word]) columns_[word] = shared;
    return shared;
  }

  const std::vector<Word>& words_;
  const std::vector<Spacing>& spacing_;
  std::vector<std::size_t> top_;  // of each word's stack
  std::vector<std::size_t> below_;
  std::vector<bool> is_meant_;  // by top; false where words line up by chance
  std::vector<std::size_t> columns_;
};

}  // namespace

std::vector<std::size_t> columns_of(const std::vector<Word>& words,
                                    const std::vector<Spacing>& spacing) {
  return Aligner(words, spacing).run();
}

}  // namespace relc::format
