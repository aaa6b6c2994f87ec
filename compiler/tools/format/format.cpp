#include "compiler/tools/format/format.h"

#include <stdexcept>

#include "compiler/syntax/parse.h"
#include "compiler/tools/format/columns.h"
#include "runtime/output/results/terminal.h"

namespace relc::format {
namespace {

using syntax::Kind;
using syntax::Node;

std::string laid_out(std::vector<Word> words) {
  settle_line_ends(words);
  const std::vector<std::size_t> columns = columns_of(words, spacing_of(words));
  std::string text;
  std::size_t column = 0;
  for (std::size_t at = 0; at < words.size(); ++at) {
    if (at > 0 && words[at].starts_line()) {
      text.append(words[at].line_ends_before, '\n');
      column = 0;
    }
    text.append(columns[at] - column, ' ').append(words[at].text());
    column = columns[at] + results::display_width(words[at].text());
  }
  return text.empty() ? text : text + '\n';
}

// A `show` without a label has its own text as one, and that may change.
bool is_own_label(const Node& node) {
  return node.is(Kind::Text) && node.text == node.span.text();
}

bool is_same_tree(const Node& a, const Node& b) {
  return a.kind == b.kind && (a.text == b.text || (is_own_label(a) && is_own_label(b))) &&
         std::ranges::equal(a.children, b.children, is_same_tree);
}

}  // namespace

std::optional<std::string> formatted(const SourceFile& file, Diagnostics& diagnostics,
                                     const Limits& limits) {
  const Node tree = syntax::parse_statements(syntax::whole(file), diagnostics, limits).root;
  if (diagnostics.has_errors()) return std::nullopt;
  const std::vector<Word> words = read_words(file, tree);
  std::string text = laid_out(words);
  if (text == file.text()) return text;

  // Words that a layout has put under each other line up in the next, so it is made until it holds.
  constexpr int kMostPasses = 8;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    const SourceFile result(file.path(), text);
    Diagnostics faults;
    const Node new_tree = syntax::parse_statements(syntax::whole(result), faults, limits).root;
    if (faults.has_errors() || !is_same_tree(tree, new_tree) ||
        !std::ranges::equal(words, read_words(result, new_tree), {}, &Word::text, &Word::text)) {
      throw std::logic_error("formatting would change the meaning of " + file.path());
    }
    text = laid_out(read_words(result, new_tree));
    if (text == result.text()) break;
  }
  return text;
}

std::string encoded_like(std::string_view original, std::string_view text) {
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  const bool uses_crlf = original.substr(0, original.find('\n') + 1).ends_with("\r\n");
  std::string bytes(original.starts_with(kMark) ? kMark : "");
  for (const char byte : text) {
    if (byte == '\n' && uses_crlf) bytes += '\r';
    bytes += byte;
  }
  return bytes;
}

}  // namespace relc::format
