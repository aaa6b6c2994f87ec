#include "compiler/syntax/parse_tree.h"

#include <GalileoLexer.h>
#include <GalileoParser.h>
#include <PrismLexer.h>
#include <PrismParser.h>
#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "runtime/support/base/nesting.h"
#include "runtime/support/base/wording.h"

namespace relc::syntax {
namespace {

// One character for each byte, so that ANTLR's places are ours.
std::string as_ascii(std::string text) {
  std::ranges::replace_if(
      text, [](char byte) { return (byte & 0x80) != 0; }, '\x1A');
  return text;
}

Span span_between(const SourceFile& file, const antlr4::Token& first, const antlr4::Token& last) {
  const std::string& text = file.text();
  const std::size_t begin = std::min(first.getStartIndex(), text.size());
  std::size_t end = std::clamp(last.getStopIndex() + 1, begin, text.size());
  while (end < text.size() && (text[end] & 0xC0) == 0x80) ++end;
  return {&file, static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(end)};
}

class ThrowAtFault final : public antlr4::DefaultErrorStrategy {
 public:
  explicit ThrowAtFault(const SourceFile& file) : file_(file) {}

  void reportError(antlr4::Parser* parser, const antlr4::RecognitionException& failure) override {
    refuse(*parser, *failure.getOffendingToken());
  }
  antlr4::Token* recoverInline(antlr4::Parser* parser) override {
    refuse(*parser, *parser->getCurrentToken());
  }
  void sync(antlr4::Parser* /*parser*/) override {}

 private:
  [[noreturn]] void refuse(antlr4::Parser& parser, const antlr4::Token& token) const {
    constexpr std::size_t kMostNamed = 4;
    std::vector<std::string> wanted;
    for (const ssize_t type : parser.getExpectedTokens().toList()) {
      const std::string quoted = parser.getVocabulary().getLiteralName(type);
      wanted.push_back(quoted.empty() ? "" : quoted.substr(1, quoted.size() - 2));
    }
    const bool can_name = &token == parser.getCurrentToken() && wanted.size() <= kMostNamed &&
                          std::ranges::count(wanted, "") == 0;
    const std::string hint = can_name ? "expected " + quoted_list(wanted, "or") : "";
    const Span span = span_between(file_, token, token);
    if (span.text().empty()) throw Error(span, "this ends in the middle of a statement", hint);
    throw Error(span, fmt::format("`{}` cannot stand here", span.text()), hint);
  }

  const SourceFile& file_;
};

ParseNode converted(antlr4::tree::ParseTree& tree, const antlr4::Parser& parser,
                    const SourceFile& file) {
  if (auto* leaf = dynamic_cast<antlr4::tree::TerminalNode*>(&tree)) {
    const antlr4::Token& token = *leaf->getSymbol();
    const Span span = span_between(file, token, token);
    const std::string name = parser.getVocabulary().getSymbolicName(token.getType());
    return {name.empty() ? "'" + std::string(span.text()) + "'" : name, span};
  }
  const auto& rule = dynamic_cast<antlr4::ParserRuleContext&>(tree);
  const antlr4::Token* last = rule.stop != nullptr ? rule.stop : rule.start;
  ParseNode node{parser.getRuleNames()[rule.getRuleIndex()],
                 span_between(file, *rule.start, *last)};
  for (antlr4::tree::ParseTree* child : tree.children)
    node.children.push_back(converted(*child, parser, file));
  return node;
}

template <class Lexer, class Parser, class Context>
ParseNode parsed_by(Context* (Parser::*start)(), const SourceFile& file, const Limits& limits) {
  antlr4::ANTLRInputStream input(as_ascii(file.text()));
  Lexer lexer(&input);
  antlr4::CommonTokenStream tokens(&lexer);
  tokens.fill();
  std::size_t depth = 0;
  for (const antlr4::Token* token : tokens.getTokens()) {
    const Span span = span_between(file, *token, *token);
    if (depth > 0 && (span.text() == ")" || span.text() == "]")) --depth;
    if ((span.text() == "(" || span.text() == "[") && ++depth > limits.max_nesting)
      throw nested_too_deeply(span, "brackets", limits.max_nesting);
  }
  Parser parser(&tokens);
  parser.removeErrorListeners();
  parser.setErrorHandler(std::make_shared<ThrowAtFault>(file));
  parser.template getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(
      antlr4::atn::PredictionMode::SLL);
  return converted(*(parser.*start)(), parser, file);
}

}  // namespace

std::string ParseNode::contents() const {
  return rule == "TEXT" ? text().substr(1, span.end - span.begin - 2) : text();
}

const ParseNode* ParseNode::find(std::string_view wanted) const {
  const auto found = std::ranges::find(children, wanted, &ParseNode::rule);
  return found == children.end() ? nullptr : &*found;
}

const ParseNode& ParseNode::at(std::string_view wanted) const {
  if (const ParseNode* found = find(wanted)) return *found;
  throw std::logic_error(fmt::format("a {} has no {}", rule, wanted));
}

std::vector<const ParseNode*> ParseNode::all(std::string_view wanted) const {
  std::vector<const ParseNode*> found;
  for (const ParseNode& child : children) {
    if (child.rule == wanted) found.push_back(&child);
  }
  return found;
}

ParseNode parse_tree(Format format, const SourceFile& file, const Limits& limits) {
  using relc_grammar::PrismParser;
  if (format == Format::Galileo)
    return parsed_by<relc_grammar::GalileoLexer>(&relc_grammar::GalileoParser::faultTree, file,
                                                 limits);
  return format == Format::PrismModel
             ? parsed_by<relc_grammar::PrismLexer>(&PrismParser::model, file, limits)
             : parsed_by<relc_grammar::PrismLexer>(&PrismParser::properties, file, limits);
}

}  // namespace relc::syntax
