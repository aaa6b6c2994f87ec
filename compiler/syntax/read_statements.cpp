#include <fmt/core.h>

#include "compiler/syntax/rule_reader.h"
#include "runtime/support/base/diagnostic.h"

namespace relc::syntax {

// The grammar lists its rules in these three groups.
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
    case Grammar::RuleSpares:
      return node(
          Kind::Spares, {},
          {child_after("spares"), skip("for") ? comma_list() : Node{}, child_after("lead")});
    case Grammar::RuleReaction: {
      const std::string_view keyword = word();
      return node(Kind::Rule, keyword, {child(), indices(), child()});
    }
    case Grammar::RuleTransition:
      return rest(Kind::Transition);
    case Grammar::RuleKeeping: {
      Node share = child_after("keeping");
      const Node scope = child_after("of");
      if (scope.is_present() && scope.text != "last")
        throw Error(scope.span, "only `last` can follow `of`", "write `keeping 0.5 of last`");
      return make_node(Kind::Clause, span(), scope.is_present() ? "keeping of last" : "keeping",
                       std::move(share));
    }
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

Node RuleReader::parameter() {
  if (skip("*")) return node(Kind::Parameter, "*", {Node{}, Node{}});
  const std::string_view marker = skip("...") ? "..." : "";
  return node(Kind::Parameter, marker, {child(), child_after("=")});
}

}  // namespace relc::syntax
