#include "compiler/tools/lsp/mending.h"

#include <algorithm>

#include "compiler/syntax/token.h"

namespace relc::lsp {
namespace {

using syntax::Token;
using syntax::TokenKind;

std::uint32_t start_of_line(const SourceFile& file, std::uint32_t offset) {
  return std::string_view(file.text()).substr(0, offset).rfind('\n') + 1;
}

std::uint32_t end_of_line(const SourceFile& file, std::uint32_t offset) {
  return std::min(file.text().size(), file.text().find('\n', offset));
}

// What would complete a line that stops after these tokens and one more name.
std::string ending_for(const std::vector<Token>& tokens) {
  std::vector<std::string_view> owed;
  const auto settle = [&](std::string_view debt) {
    if (!owed.empty() && owed.back() == debt) owed.pop_back();
  };
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    const Token& token = tokens[at];
    const bool starts_statement = at == 0 || tokens[at - 1].is_any({"{", ";"});
    if (token.is_any({"(", "["})) owed.emplace_back(token.is("(") ? ")" : "]");
    if (token.is_any({")", "]"})) settle(token.spelling);
    if (token.is("->")) owed.emplace_back(" rate 1");
    if (token.is_any({"rate", "prob", "after"})) settle(" rate 1");
    if (token.is_any({"if", "for"}) && starts_statement) owed.emplace_back(" {}");
    if (token.is("{")) settle(" {}");
    if (token.is("if") && !starts_statement && !tokens[at - 1].ends_value())
      owed.insert(owed.end(), {" else 0", " then 0"});
    if (token.is_any({"then", "else"})) settle(token.is("then") ? " then 0" : " else 0");
  }
  std::string ending;
  for (const std::string_view debt : owed) ending.insert(0, debt);
  return ending;
}

// Where `a.b[1].` starts, if the tokens end so.
std::size_t start_of_target(const std::vector<Token>& tokens) {
  std::size_t at = tokens.size();
  while (at > 1 && tokens[at - 1].is(".")) {
    --at;
    for (int depth = 0; at > 1 && (depth > 0 || tokens[at - 1].is("]")); --at)
      depth += tokens[at - 1].is("]") ? 1 : tokens[at - 1].is("[") ? -1 : 0;
    --at;
  }
  return at;
}

std::string braces_among(const std::vector<Token>& tokens) {
  std::string braces;
  for (const Token& token : tokens) {
    if (token.is("{")) braces += "; if true {";
    if (token.is("}")) braces += "}";
  }
  return braces;
}

std::string with_blocks_closed(const std::string& text) {
  const SourceFile file("", text);
  int open = 0;
  for (const Token& token : syntax::read_tokens(syntax::whole(file)))
    open += token.is("{") ? 1 : token.is("}") ? -1 : 0;
  return text + '\n' + std::string(std::max(open, 0), '}');
}

}  // namespace

std::optional<Span> word_at(const SourceFile& file, std::uint32_t offset) {
  std::uint32_t gap = start_of_line(file, offset);
  for (const Token& token : syntax::read_tokens({&file, gap, end_of_line(file, offset)})) {
    if (token.span.begin > offset) break;
    gap = std::min(offset, token.span.end);
    if (token.span.end < offset || token.kind == TokenKind::Symbol) continue;
    const bool is_word = token.kind == TokenKind::Name || token.kind == TokenKind::Keyword ||
                         token.kind == TokenKind::Reserved;
    return is_word ? std::optional(token.span) : std::nullopt;
  }
  if (Span{&file, gap, offset}.text().find_first_of("#/") != std::string_view::npos)
    return std::nullopt;
  return Span{&file, offset, offset};
}

Mended mend(const Span& word) {
  const SourceFile& file = *word.file;
  const std::string& text = file.text();
  const Span left{&file, start_of_line(file, word.begin), word.begin};
  const Span right{&file, word.end, end_of_line(file, word.end)};
  const std::vector<Token> before = syntax::read_tokens(left);
  const std::string later_braces = braces_among(syntax::read_tokens(right));
  const std::size_t target = start_of_target(before);
  const std::uint32_t target_begin = target < before.size() ? before[target].span.begin : left.end;

  // The line as it is; cut off after the word and completed; and given up for a plain `let`.
  const std::pair<std::string, std::string> lines[] = {
      {std::string(left.text()), std::string(right.text())},
      {std::string(left.text()), ending_for(before) + later_braces},
      {braces_among(before) + "; let _ = " + text.substr(target_begin, left.end - target_begin),
       later_braces}};
  Mended mended;
  for (const auto& [start, end] : lines) {
    const std::uint32_t place = left.begin + start.size();
    std::string whole = text.substr(0, left.begin).append(start);
    whole.append(std::max<std::size_t>(word.text().size(), 1), '_');
    whole.append(end).append(text, right.end);
    mended.analysis = std::make_unique<Analysis>(file.path(), with_blocks_closed(whole), place);
    mended.path = mended.analysis->path_to({&mended.analysis->file(), place, place});
    if (!mended.path.empty()) break;
  }
  return mended;
}

}  // namespace relc::lsp
