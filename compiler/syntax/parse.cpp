#include "compiler/syntax/parse.h"

#include "compiler/syntax/filters.h"
#include "compiler/syntax/literals.h"
#include "compiler/syntax/slip.h"
#include "compiler/syntax/spelling.h"
#include "compiler/syntax/statement_parser.h"

namespace relc::syntax {
namespace {

// A statement with its blocks emptied, and what was in them.
struct Outline {
  std::vector<Token> head;
  std::vector<Tokens> blocks;
};

std::size_t block_length(Tokens after_brace) {
  std::size_t length = 0;
  for (int depth = 1;; ++length) {
    if (after_brace[length].is("{")) ++depth;
    if (after_brace[length].is("}") && --depth == 0) return length;
  }
}

// Takes the first statement off `tokens`.
Outline take_statement(Tokens& tokens) {
  Outline outline;
  std::size_t at = 0;
  int open_brackets = 0;
  while (at < tokens.size() && tokens[at].kind != TokenKind::LineEnd) {
    const Token& token = tokens[at];
    if (token.is(";") && open_brackets <= 0) break;
    if (token.is_any({"(", "["})) ++open_brackets;
    if (token.is_any({")", "]"})) --open_brackets;
    outline.head.push_back(tokens[at++]);
    if (!token.is("{")) continue;
    outline.blocks.push_back(tokens.subspan(at, block_length(tokens.subspan(at))));
    at += outline.blocks.back().size();
  }
  tokens = tokens.subspan(std::min(at + 1, tokens.size()));
  return outline;
}

Goal goal_of_blocks(const Token& first) {
  if (first.is("order")) return Goal::Chains;
  return first.is_any({"table", "plot"}) ? Goal::Columns : Goal::Statement;
}

class BlockParser {
 public:
  BlockParser(Diagnostics& diagnostics, const Limits& limits)
      : diagnostics_(diagnostics), limits_(limits), parser_(limits) {}

  std::vector<Node> parse_block(Tokens tokens, Goal goal) {
    std::vector<Node> statements;
    while (!tokens.empty()) {
      limits_.check_time();
      Outline outline = take_statement(tokens);
      if (outline.head.empty()) continue;
      Node statement = parse_head(outline.head, goal);
      if (statement.is_present()) {
        fill_blocks(statement, outline.blocks, goal_of_blocks(outline.head.front()));
        statements.push_back(std::move(statement));
        continue;
      }
      doubt(outline.head);
      for (const Tokens block : outline.blocks) doubt(block);
    }
    return statements;
  }

  Node parse_head(std::span<Token> head, Goal goal) {
    const bool is_reported = std::ranges::count(head, TokenKind::Broken, &Token::kind) > 0;
    if (is_reported || diagnostics_.is_full()) return {};
    resolve_keywords(head, goal == Goal::Statement);
    try {
      check_spelling(head);
      auto bracketed = bracket_conditionals(head);
      if (bracketed) head = *bracketed;
      auto parsed = parser_.parse(head, goal);
      if (auto* node = std::get_if<Node>(&parsed)) return std::move(*node);
      diagnostics_.add(explain({head, goal, std::get<Mismatch>(parsed)}));
    } catch (const Error& error) {
      diagnostics_.add(error.diagnostic());
    }
    return {};
  }

  void doubt(Tokens tokens) {
    for (const Token& token : tokens) {
      if (token.kind == TokenKind::Name || token.kind == TokenKind::Keyword || token.is("import")) {
        doubtful_names_.insert(name_of(token.spelling));
      }
    }
  }

  std::unordered_set<std::string> take_doubtful_names() { return std::move(doubtful_names_); }

 private:
  void fill_blocks(Node& statement, std::span<const Tokens> blocks, Goal goal) {
    for (Node& child : statement.children) {
      if (child.is(Kind::If)) fill_blocks(child, blocks, goal);
      if (!child.is(Kind::Block)) continue;
      child.children = parse_block(blocks.front(), goal);
      blocks = blocks.subspan(1);
    }
  }

  Diagnostics& diagnostics_;
  const Limits& limits_;
  StatementParser parser_;
  std::unordered_set<std::string> doubtful_names_;
};

}  // namespace

ParsedText parse_statements(const Span& text, Diagnostics& diagnostics, const Limits& limits) {
  BlockParser parser(diagnostics, limits);
  Node root{Kind::Block, text};
  if (const auto tokens = join_lines(read_tokens(text), diagnostics, limits)) {
    root.children = parser.parse_block(*tokens, Goal::Statement);
  } else {
    parser.doubt(read_tokens(text));
  }
  return {std::move(root), parser.take_doubtful_names()};
}

Node parse_expression(const Span& text, Diagnostics& diagnostics, const Limits& limits) {
  auto tokens = join_lines(read_tokens(text), diagnostics, limits);
  if (!tokens) return {};
  std::erase_if(*tokens, [](const Token& token) { return token.kind == TokenKind::LineEnd; });
  if (!tokens->empty())
    return BlockParser(diagnostics, limits).parse_head(*tokens, Goal::Expression);
  diagnostics.error(text, "expected a value, found nothing");
  return {};
}

}  // namespace relc::syntax
