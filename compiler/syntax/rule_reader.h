#pragma once

// From the parse tree of the generated parser to the syntax tree.

#include <RelParser.h>

#include "compiler/syntax/token.h"
#include "compiler/syntax/tree.h"

namespace relc::syntax {

using Grammar = relc_grammar::RelParser;
using ParsedRule = antlr4::ParserRuleContext;

// Null for a token.
inline ParsedRule* as_rule(antlr4::tree::ParseTree* tree) {
  return typeid(*tree) == typeid(antlr4::tree::TerminalNodeImpl) ? nullptr
                                                                 : static_cast<ParsedRule*>(tree);
}

template <class... Children>
Node make_node(Kind kind, const Span& span, std::string_view text, Children&&... children) {
  Node node{kind, span, std::string(text)};
  node.children.reserve(sizeof...(children));
  (node.children.push_back(std::forward<Children>(children)), ...);
  return node;
}

Node leaf(const Token& token);

// Walks the children of one parsed rule from left to right. Braces keep that order where several
// of its steps make the children of one node.
class RuleReader {
 public:
  RuleReader(ParsedRule& rule, Tokens tokens) : rule_(rule), tokens_(tokens) {}

  // Its blocks are left empty.
  Node build();

 private:
  bool at_end() const { return next_ == rule_.children.size(); }
  const Token* next_token() const {
    if (at_end() || as_rule(rule_.children[next_]) != nullptr) return nullptr;
    auto* terminal = static_cast<antlr4::tree::TerminalNode*>(rule_.children[next_]);
    return &tokens_[terminal->getSymbol()->getTokenIndex()];
  }
  bool next_is(std::size_t rule_index) const {
    const ParsedRule* rule = at_end() ? nullptr : as_rule(rule_.children[next_]);
    return rule != nullptr && rule->getRuleIndex() == rule_index;
  }
  bool skip(std::string_view word) {
    const Token* token = next_token();
    if (token == nullptr || !token->is(word)) return false;
    ++next_;
    return true;
  }
  std::string_view word() {
    const Token& token = *next_token();
    ++next_;
    return token.spelling;
  }
  RuleReader enter() { return {*as_rule(rule_.children[next_++]), tokens_}; }
  Node child() {
    const Token* token = next_token();
    if (token == nullptr) return enter().build();
    ++next_;
    return leaf(*token);
  }
  Node child_if(std::size_t rule_index) { return next_is(rule_index) ? child() : Node{}; }
  Node child_after(std::string_view word) { return skip(word) ? child() : Node{}; }

  Span span() const {
    const Span& first = tokens_[rule_.start->getTokenIndex()].span;
    return {first.file, first.begin, tokens_[rule_.stop->getTokenIndex()].span.end};
  }
  // From the start of the rule to the end of the last child read.
  Span span_so_far() const {
    Span so_far = span();
    so_far.end = tokens_[rule_.children[next_ - 1]->getSourceInterval().b].span.end;
    return so_far;
  }

  template <std::size_t N>
  Node node(Kind kind, std::string_view text, Node (&&children)[N]) const {
    Node made{kind, span(), std::string(text)};
    made.children.assign(std::make_move_iterator(children), std::make_move_iterator(children + N));
    return made;
  }
  // The rules that remain, without the punctuation between them.
  Node rest(Kind kind, std::string_view text = {}) {
    Node made{kind, span(), std::string(text)};
    while (!at_end()) {
      if (next_token() != nullptr)
        ++next_;
      else
        made.children.push_back(child());
    }
    return made;
  }
  Node comma_list() {
    Node list = node(Kind::List, {}, {child()});
    while (skip(",")) list.children.push_back(child());
    return list;
  }
  Node indices() { return next_is(Grammar::RuleIndices) ? child() : Node{Kind::Loop, span()}; }
  bool ends_with(std::string_view word) const {
    return tokens_[rule_.stop->getTokenIndex()].is(word);
  }

  Node declaration_or_output();
  Node model_statement();
  Node expression();
  Node show();
  Node clauses();
  Node operations();
  Node suffixes();
  Node collection();
  Node lambda();
  Node parameter();

  ParsedRule& rule_;
  Tokens tokens_;
  std::size_t next_ = 0;
};

}  // namespace relc::syntax
