#include "compiler/lower/model_checks.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/syntax/token.h"

namespace relc::lower {
namespace {

using syntax::Kind;
using syntax::Node;

// With those of the orders that `states` or a variable names.
void collect_own_states(const Node& node, const Names& names, Symbols& states) {
  if (node.is(Kind::Domain) && node[0].is(Kind::Name)) {
    const Declared* named = names.find_top_level(node[0].text);
    if (named != nullptr && named->statement->is(Kind::Order))
      collect_symbols(*named->statement, states);
  }
  for (const Node& child : node.children) collect_own_states(child, names, states);
}

}  // namespace

void check_against_own_states(const Node& model, const ir::Scope& scope, const Names& names,
                              Diagnostics& diagnostics) {
  Symbols states;
  collect_symbols(model, states);
  collect_own_states(model, names, states);
  for (const ir::Binding& binding : scope.bindings) {
    const auto state = states.find(binding.name);
    if (state != states.end())
      check_not_a_state(binding.name, binding.span, &state->second, diagnostics);
  }
}

void check_part_slips(const Node& part, const Node& type, const Names& names,
                      Diagnostics& diagnostics) {
  const std::string& name = part[0].text;
  if (!part[1].children.empty() && part[1][0][1].is(Kind::Number)) {
    const Node& count = part[1][0][1];
    diagnostics.error(count.span, "an array of parts needs its indices, not their number",
                      fmt::format("write `{}[1..{}]`", name, count.text));
  }
  const bool is_structure =
      type.is(Kind::Call) && names.find_top_level(type[0].text) == nullptr &&
      (type[0].text == "series" || type[0].text == "parallel" || type[0].text == "k_of_n");
  if (!is_structure && !type.is(Kind::Number)) return;
  diagnostics.error(type.span,
                    fmt::format("`{}` needs a model or a set of states after its colon", name),
                    syntax::is_statement_word(name)
                        ? fmt::format("if this is a `{}` statement, leave out the colon", name)
                        : fmt::format("for a value, write `let {} = …`", name));
}

void check_transition_clauses(const Span& span, std::span<const Node> clauses,
                              Diagnostics& diagnostics) {
  const auto is_timing = [](const Node& clause) {
    return clause.text == "rate" || clause.text == "prob" || clause.text == "after";
  };
  if (std::ranges::none_of(clauses, is_timing)) {
    diagnostics.error(span, "this transition does not say how likely it is",
                      "add `rate r`, `prob p` or `after law`");
  }
  for (auto clause = clauses.begin(); clause != clauses.end(); ++clause) {
    const auto earlier = std::find_if(clauses.begin(), clause, [&](const Node& other) {
      return other.text == clause->text || (is_timing(other) && is_timing(*clause)) ||
             (other.text.starts_with("keeping") && clause->text.starts_with("keeping"));
    });
    if (earlier == clause) continue;
    diagnostics.error(clause->span, fmt::format("this transition already has `{}`", earlier->text));
  }
}

}  // namespace relc::lower
