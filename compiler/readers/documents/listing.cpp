#include "compiler/readers/documents/listing.h"

#include <algorithm>

#include "compiler/readers/documents/outline.h"
#include "compiler/syntax/filters.h"
#include "compiler/syntax/parse.h"

namespace relc::documents {
namespace {

using Style = pages::Code::Style;

Style style_of(const syntax::Token& token) {
  using syntax::TokenKind;
  if (token.kind == TokenKind::Keyword || token.kind == TokenKind::Reserved) return Style::Keyword;
  return token.kind == TokenKind::Number || token.kind == TokenKind::Text ? Style::Literal
                                                                          : Style::Plain;
}

// `at` starts a line.
std::size_t start_of_comments_above(const std::string& text, std::size_t at) {
  while (at > 1) {
    const std::size_t above = text.rfind('\n', at - 2) + 1;
    const std::string_view line = trimmed(std::string_view(text).substr(above, at - 1 - above));
    if (!line.starts_with('#') && !line.starts_with("//")) break;
    at = above;
  }
  return at;
}

}  // namespace

pages::Code highlighted(std::string code) {
  code.erase(code.find_last_not_of(" \n") + 1);
  const SourceFile file("", std::move(code));
  std::vector<syntax::Token> tokens = syntax::read_tokens(syntax::whole(file));
  for (auto first = tokens.begin(); first != tokens.end();) {
    const auto last = std::find_if(first, tokens.end(), [](const syntax::Token& token) {
      return token.ends_statement() || token.is_any({"{", "}"});
    });
    syntax::resolve_keywords({first, last}, last - first < 2 || !first[1].is("="));
    first = last == tokens.end() ? last : last + 1;
  }
  pages::Code listing{"rel"};
  std::size_t done = 0;
  const auto add_up_to = [&](std::size_t end, Style style) {
    if (end == done) return;
    if (listing.runs.empty() || listing.runs.back().style != style) listing.runs.push_back({style});
    listing.runs.back().text.append(file.text(), done, end - done);
    done = end;
  };
  const auto add_gap = [&](std::size_t end) {
    add_up_to(
        done + std::min(end - done,
                        std::string_view(file.text()).substr(done, end - done).find_first_of("#/")),
        Style::Plain);
    add_up_to(end, Style::Comment);
  };
  for (const syntax::Token& token : tokens) {
    add_gap(token.span.begin);
    add_up_to(token.span.end, style_of(token));
  }
  add_gap(file.text().size());
  return listing;
}

std::string unindented(std::string_view code) {
  std::vector<std::string_view> lines;
  std::size_t margin = std::string_view::npos;
  for (std::size_t at = 0; at < code.size(); at = line_end(code, at) + 1) {
    lines.push_back(code.substr(at, line_end(code, at) - at));
    margin = std::min(margin, lines.back().find_first_not_of(" \t"));
  }
  std::string text;
  for (const std::string_view line : lines)
    text.append(trimmed(line).empty()
                    ? ""
                    : line.substr(margin, line.find_last_not_of(" \t") + 1 - margin)) += '\n';
  return std::string(trimmed(text, "\n"));
}

std::string without_answers(const Span& code, const Limits& limits) {
  Diagnostics ignored;
  const syntax::Node root = syntax::parse_statements(code, ignored, limits).root;
  std::string text(code.text());
  for (std::size_t i = root.children.size(); i-- > 0;) {
    if (!root[i].is(syntax::Kind::Show, "answer")) continue;
    std::size_t begin = root[i].span.begin - code.begin;
    std::size_t end =
        std::min(text.size(), text.find_first_not_of(" \t;", root[i].span.end - code.begin));
    if (end == text.size() || text[end] == '#' || text[end] == '/' || text[end] == '\n') {
      end = line_end(text, end);
      begin = begin == 0 ? 0 : text.find_last_not_of(" \t;", begin - 1) + 1;
      if (begin == 0 || text[begin - 1] == '\n') {
        ++end;
        begin = start_of_comments_above(text, begin);
      }
    }
    text.erase(begin, end - begin);
  }
  return text;
}

}  // namespace relc::documents
