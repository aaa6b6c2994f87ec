#include "compiler/syntax/tree_builder.h"

#include <RelParser.h>
#include <fmt/core.h>

#include "compiler/syntax/literals.h"
#include "runtime/base/diagnostic.h"

namespace relc::syntax {
namespace {

using Grammar = relc_grammar::RelParser;
using ParseTree = antlr4::tree::ParseTree;
using ParsedRule = antlr4::ParserRuleContext;

// Each operator of `a + b + …` makes the tree one deeper.
constexpr std::size_t kMostOperators = 200'000;

ParsedRule* as_rule(ParseTree* tree) {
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

Node leaf(const Token& token) {
  if (token.kind == TokenKind::Name) return {Kind::Name, token.span, name_of(token.spelling)};
  if (token.kind == TokenKind::Text) return {Kind::Text, token.span, contents_of(token.spelling)};
  const bool is_constant = token.is_any({"true", "false", "none"});
  return {is_constant ? Kind::Constant : Kind::Operator, token.span, std::string(token.spelling)};
}

// Walks the children of one parsed rule from left to right. Braces keep that order where several
// of its steps make the children of one node.
class RuleReader {
 public:
  RuleReader(ParsedRule& rule, Tokens tokens) : rule_(rule), tokens_(tokens) {}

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

Node RuleReader::build() {
  const std::size_t index = rule_.getRuleIndex();
  if (index >= Grammar::RuleExpression) return expression();
  if (index >= Grammar::RuleRepetition) return model_statement();
  return declaration_or_output();
}

Node RuleReader::declaration_or_output() {
  switch (rule_.getRuleIndex()) {
    case Grammar::RuleBlock:
    case Grammar::RuleOrderBlock:
    case Grammar::RuleColumnBlock:
      return {Kind::Block, span()};
    case Grammar::RuleDefinition:
      return node(Kind::Let, {},
                  {child_after("let"), child_if(Grammar::RuleParameters), child_after("=")});
    case Grammar::RuleSetting:
      return node(Kind::Param, {}, {child_after("param"), child_after("=")});
    case Grammar::RuleNative:
      return node(Kind::Native, {}, {child_after("native"), child()});
    case Grammar::RuleImporting:
      return node(Kind::Import, {}, {child_after("import"), child_after("as")});
    case Grammar::RuleTimeUnit:
      return node(Kind::Unit, {}, {child_after("unit")});
    case Grammar::RuleOrder:
      return node(Kind::Order, {}, {child_after("order"), child()});
    case Grammar::RuleChains:
      return rest(Kind::Chains);
    case Grammar::RuleModel: {
      const std::string_view keyword = word();
      return node(Kind::Model, keyword, {child(), child_if(Grammar::RuleParameters), child()});
    }
    case Grammar::RuleParameters:
      return rest(Kind::Parameters);
    case Grammar::RuleParameter:
      return parameter();
    case Grammar::RuleShow:
    case Grammar::RuleAnswer:
      return show();
    case Grammar::RuleExpect:
      return node(Kind::Expect, {}, {child_after("expect"), child_if(Grammar::RuleTolerance)});
    case Grammar::RuleTolerance:
      return rest(Kind::Tolerance, ends_with("relative") ? "relative" : "");
    case Grammar::RuleTable: {
      const std::string_view keyword = word();
      return node(Kind::Table, keyword,
                  {child(), child_if(Grammar::RuleArguments), child(), child()});
    }
    case Grammar::RuleColumns:
      return rest(Kind::Arguments);
    case Grammar::RuleColumn:
      return node(Kind::Labelled, {}, {child(), child_after("=")});
    default:
      return child();
  }
}

Node RuleReader::model_statement() {
  switch (rule_.getRuleIndex()) {
    case Grammar::RuleRepetition:
      return rest(Kind::For);
    case Grammar::RuleChoice:
      return node(Kind::If, {}, {child_after("if"), child(), child_after("else")});
    case Grammar::RuleRequirement:
      return node(Kind::Require, {}, {child_after("require"), child_after(",")});
    case Grammar::RuleStates:
      return rest(Kind::States);
    case Grammar::RuleLevels:
      return rest(Kind::Levels);
    case Grammar::RuleDomain:
      if (!skip("continuous")) return rest(Kind::Domain, ends_with("worsening") ? "worsening" : "");
      if (ends_with("worsening")) throw Error(span(), "a continuous level cannot be `worsening`");
      return rest(Kind::Domain, "continuous");
    case Grammar::RuleParts:
      return node(Kind::Parts, {}, {comma_list(), child_after(":"), child_after("=")});
    case Grammar::RulePartName:
      return node(Kind::PartName, {}, {child(), indices()});
    case Grammar::RuleIndices:
      return rest(Kind::Loop);
    case Grammar::RuleIndex:
      if (next_is(Grammar::RuleGenerator)) return child();
      return node(Kind::Generator, {}, {Node{}, child(), Node{}});
    case Grammar::RuleCrews:
      return node(Kind::Crews, {},
                  {child_after("crews"), skip("for") ? comma_list() : Node{}, child_after("by")});
    case Grammar::RuleReaction: {
      const std::string_view keyword = word();
      return node(Kind::Rule, keyword, {child(), indices(), child()});
    }
    case Grammar::RuleTransition:
      return rest(Kind::Transition);
    case Grammar::RuleCondition:
      return rest(Kind::Clause, fmt::format("{} when", word()));
    case Grammar::RuleCalendar:
    case Grammar::RuleDelay:
      return clauses();
    case Grammar::RuleAssignments:
      return rest(Kind::Set);
    default:
      return rest(Kind::Clause, word());
  }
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

Node RuleReader::show() {
  const std::string_view keyword = word();
  Node label = child_if(Grammar::RuleLabel);
  if (!skip("=")) {
    const Span value = RuleReader(*as_rule(rule_.children[next_]), tokens_).span();
    label = {Kind::Text, value, std::string(value.text())};
  }
  return node(Kind::Show, keyword, {std::move(label), child(), child_if(Grammar::RuleTolerance)});
}

Node RuleReader::clauses() {
  Node all{Kind::Clauses, span()};
  while (!at_end()) {
    skip(",");
    Span place = next_token()->span;
    const std::string_view keyword = word();
    Node value = child();
    place.end = span_so_far().end;
    all.children.push_back(make_node(Kind::Clause, place, keyword, std::move(value)));
  }
  return all;
}

void check_operator_count(const ParsedRule& rule, const Span& span) {
  if (rule.children.size() <= 2 * kMostOperators) return;
  throw LimitError(span, fmt::format("this has more than {} operators in a row", kMostOperators),
                   "use `sum` or `product` on a list");
}

Node RuleReader::operations() {
  check_operator_count(rule_, span());
  Node left = child();
  while (!at_end()) {
    const std::string_view operation = word();
    Node right = child();
    left = make_node(Kind::Binary, span_so_far(), operation, std::move(left), std::move(right));
  }
  return left;
}

Node RuleReader::suffixes() {
  check_operator_count(rule_, span());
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

Node RuleReader::parameter() {
  if (skip("*")) return node(Kind::Parameter, "*", {Node{}, Node{}});
  const std::string_view marker = skip("...") ? "..." : "";
  return node(Kind::Parameter, marker, {child(), child_after("=")});
}

}  // namespace

Node build_tree(antlr4::ParserRuleContext& rule, Tokens tokens) {
  return RuleReader(rule, tokens).build();
}

}  // namespace relc::syntax
