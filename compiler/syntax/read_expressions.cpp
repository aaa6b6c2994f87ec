#include "compiler/syntax/literals.h"
#include "compiler/syntax/rule_reader.h"
#include "runtime/support/base/diagnostic.h"

namespace relc::syntax {

Node leaf(const Token& token) {
  if (token.kind == TokenKind::Name) return {Kind::Name, token.span, name_of(token.spelling)};
  if (token.kind == TokenKind::Text) return {Kind::Text, token.span, contents_of(token.spelling)};
  const bool is_constant = token.is_any({"true", "false", "none"});
  return {is_constant ? Kind::Constant : Kind::Operator, token.span, std::string(token.spelling)};
}

Node RuleReader::expression() {
  const std::size_t index = rule_.getRuleIndex();
  switch (index) {
    case Grammar::RuleQuantity:
      return make_node(
          Kind::Number, span(), digits_of(word()),
          rule_.children.size() == 1 ? Node{} : leaf(tokens_[rule_.stop->getTokenIndex()]));
    case Grammar::RuleArguments:
      return rest(Kind::Arguments);
    case Grammar::RuleCollection:
      return collection();
    case Grammar::RuleLoop:
      return rest(Kind::Loop);
    default:
      break;
  }
  if (rule_.children.size() == 1) return child();
  switch (index) {
    case Grammar::RuleLambda:
      return lambda();
    case Grammar::RuleConditional:
      return rest(Kind::Conditional);
    case Grammar::RuleDisjunction:
      return rest(Kind::Logical, "or");
    case Grammar::RuleConjunction:
      return rest(Kind::Logical, "and");
    case Grammar::RuleComparison: {
      Node comparison{Kind::Comparison, span()};
      while (!at_end()) comparison.children.push_back(child());
      return comparison;
    }
    case Grammar::RulePostfix:
      return suffixes();
    case Grammar::RulePrimary:
      return child_after("(");
    case Grammar::RuleArgument:
      return node(Kind::Labelled, {}, {child(), child_after("=")});
    case Grammar::RuleGenerator:
      return node(Kind::Generator, {}, {child(), child_after("in"), child_after("if")});
    case Grammar::RulePattern:
      return rest(Kind::List);
    default:
      return next_token() != nullptr ? rest(Kind::Unary, word()) : operations();
  }
}

Node RuleReader::operations() {
  Node left = child();
  while (!at_end()) {
    const std::string_view operation = word();
    Node right = child();
    left = make_node(Kind::Binary, span_so_far(), operation, std::move(left), std::move(right));
  }
  return left;
}

Node RuleReader::suffixes() {
  Node target = child();
  while (!at_end()) {
    const Kind kind = skip("[") ? Kind::Index : skip(".") ? Kind::Member : Kind::Call;
    Node suffix = child();
    skip("]");
    target = make_node(kind, span_so_far(), {}, std::move(target), std::move(suffix));
  }
  return target;
}

Node RuleReader::collection() {
  Node all{Kind::List, span()};
  for (skip("["); next_is(Grammar::RuleEntry); skip(",")) {
    RuleReader entry = enter();
    const bool has_key = entry.rule_.children.size() > 1;
    if (all.children.empty() && has_key) all.kind = Kind::Map;
    if (has_key != all.is(Kind::Map)) {
      throw Error(entry.span(), "some entries here have a key and some have none",
                  "write a list as `[1, 2]` and a map as `[a: 1, b: 2]`");
    }
    all.children.push_back(entry.child());
    if (has_key) all.children.push_back(entry.child_after(":"));
  }
  if (!next_is(Grammar::RuleLoop)) return all;
  return node(Kind::Comprehension, {}, {std::move(all), child()});
}

Node RuleReader::lambda() {
  Node parameters = child();
  if (parameters.is(Kind::Name)) {
    const Span place = parameters.span;
    parameters = make_node(Kind::Parameters, place, {},
                           make_node(Kind::Parameter, place, {}, std::move(parameters), Node{}));
  }
  return node(Kind::Lambda, {}, {std::move(parameters), child_after("=>")});
}

}  // namespace relc::syntax
