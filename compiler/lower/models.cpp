#include "compiler/lower/models.h"

#include <fmt/core.h>

#include <utility>

#include "compiler/lower/cycles.h"
#include "compiler/lower/expressions.h"
#include "compiler/lower/model_checks.h"
#include "compiler/lower/orders.h"
#include "compiler/lower/placement.h"

namespace relc::lower {
namespace {

using syntax::Kind;
using syntax::Node;
using Statements = std::vector<ir::Statement>;

class ModelLowering {
 public:
  ModelLowering(const Node& model, Names& names, ir::Program& program, Diagnostics& diagnostics)
      : model_(model),
        is_component_(model.text == "component"),
        place_(is_component_ ? Place::Component : Place::System),
        names_(names),
        expressions_(names, diagnostics),
        program_(program),
        diagnostics_(diagnostics) {}

  ir::Model lower() {
    const Names::Nest nest(names_);
    ir::Model model{model_[0].text, model_[0].span, is_component_};
    ir::Scope& scope = model.body.scope;
    model.parameters = expressions_.parameters(model_[1], scope);
    declare_parts(model_[2], scope);
    check_against_own_states(model_, scope, names_, diagnostics_);
    const std::size_t first_let = declare_lets(model_[2], scope);
    if (is_component_) declare_implicit(scope, ir::Binding::Kind::State, "state");
    declare_implicit(scope, ir::Binding::Kind::Level, "level");
    fill(model.body, model_[2], first_let);
    return model;
  }

 private:
  void declare_implicit(ir::Scope& scope, ir::Binding::Kind kind, const std::string& name) {
    if (names_.find_innermost(name) == nullptr) names_.declare(scope, kind, name, model_[0].span);
  }

  // Blocks of `if` and `for` may each declare a part of one name; the runtime checks the rest.
  void declare_parts(const Node& enclosing, ir::Scope& scope) {
    std::unordered_map<std::string, Span> in_this_block;
    for (const Node& statement : enclosing.children) {
      if (statement.is(Kind::Block) || statement.is(Kind::If) || statement.is(Kind::For)) {
        declare_parts(statement, scope);
      }
      if (!statement.is(Kind::Parts)) continue;
      for (const Node& part : statement[0].children) {
        const Node& name = part[0];
        const auto [first, is_new] = in_this_block.emplace(name.text, name.span);
        if (!is_new) report_duplicate(name.text, name.span, first->second, diagnostics_);
        if (part_slots_.contains(name.text)) continue;
        part_slots_[name.text] =
            names_.declare(scope, ir::Binding::Kind::Part, name.text, name.span);
      }
    }
  }

  // Gives the slot of the first.
  std::size_t declare_lets(const Node& body, ir::Scope& scope) {
    const std::size_t first = scope.bindings.size();
    for (const Node& statement : body.children) {
      if (!statement.is(Kind::Let)) continue;
      const Node& name = statement[0];
      check_not_a_state(name.text, name.span, names_.find_symbol(name.text), diagnostics_);
      names_.declare(scope, ir::Binding::Kind::Value, name.text, name.span, &statement);
    }
    return first;
  }

  void fill(ir::Block& lowered, const Node& body, std::size_t next_let) {
    for (const Node& statement : body.children) {
      if (statement.is(Kind::Let)) {
        lowered.scope.bindings[next_let++].value = expressions_.definition(statement);
      } else {
        add(statement, lowered.statements);
      }
    }
    check_value_cycles(lowered.scope, ir::Reference::kLocal, diagnostics_);
  }

  ir::Block block(const Node& body) {
    const Names::Nest nest(names_);
    names_.open_scope();
    ir::Block lowered;
    if (body.is(Kind::If))
      add(body, lowered.statements);
    else
      fill(lowered, body, declare_lets(body, lowered.scope));
    return lowered;
  }

  void add(const Node& statement, Statements& out) {
    if (!check_placement(statement, place_, diagnostics_)) return;
    const Names::Nest nest(names_);
    const Node& s = statement;
    const auto push = [&](auto lowered) { out.push_back({s.span, std::move(lowered)}); };
    switch (s.kind) {
      case Kind::For:
        return push(ir::ForStatement{expressions_.loop(s[0]), block(s[1])});
      case Kind::If:
        return push(ir::IfStatement{expressions_.lower(s[0]), block(s[1]), block(s[2])});
      case Kind::Require:
        return push(ir::Require{expressions_.lower(s[0]), expressions_.lower(s[1])});
      case Kind::States:
        return push(ir::States{domain(s[0])});
      case Kind::Levels:
        return push(ir::Levels{add_order(lower_levels(s[0], diagnostics_))});
      case Kind::Crews:
        return push(crews(s));
      case Kind::Spares:
        return push(spares(s));
      case Kind::Transition:
        return push(transition(s));
      case Kind::Rule:
        return push(rule(s));
      case Kind::Parts:
        for (const Node& part : s[0].children) push(parts(part, s));
        return;
      case Kind::Set:
        for (std::size_t i = 0; i < s.children.size(); i += 2) push(assignment(s[i], s[i + 1]));
        return;
      case Kind::Clauses:
        for (const Node& clause : s.children) add(clause, out);
        return;
      default:
        return add_clause(s, out);
    }
  }

  void add_clause(const Node& clause, Statements& out) {
    using enum ir::Clause::Kind;
    const ir::Clause::Kind kind = clause_kind(clause.text);
    if (kind == To && !is_component_) {
      diagnostics_.error(clause.span, "`to` cannot stand in a system",
                         "say which part changes, as in `set pump = up`");
    }
    if (kind == Instant) out.push_back({clause.span, ir::Clause{kind}});
    names_.set_in_utility(kind == Utility);
    for (const Node& value : clause.children) {
      if (value.is(Kind::Clause)) {
        out.push_back(
            {clause.span, ir::Clause{clause_kind(value.text), expressions_.lower(value[0])}});
        continue;
      }
      ir::Clause lowered{kind};
      if (kind == ContinuesPart && value.is(Kind::Name, "cost"))
        lowered.kind = ContinuesCost;
      else if (kind == ContinuesPart && value.is(Kind::Name, "wear"))
        lowered.kind = ContinuesWear;
      else
        lowered.value = expressions_.lower(value);
      out.push_back({clause.span, std::move(lowered)});
    }
    names_.set_in_utility(false);
  }

  int add_order(ir::OrderDeclaration order) {
    program_.orders.push_back(std::move(order));
    return static_cast<int>(program_.orders.size()) - 1;
  }

  ir::Domain domain(const Node& written) {
    ir::Domain lowered{.span = written.span, .worsening = written.text == "worsening"};
    const Node& first = written[0];
    if (written.children.size() == 1 && first.is(Kind::Binary, "..")) {
      lowered.kind =
          written.text == "continuous" ? ir::Domain::Kind::Continuous : ir::Domain::Kind::Integers;
      lowered.low = expressions_.lower(first[0]);
      lowered.high = expressions_.lower(first[1]);
      return lowered;
    }
    if (!written.text.empty()) {
      diagnostics_.error(
          written.span, fmt::format("`{}` goes only with a range", written.text),
          "write `0..N worsening` or `continuous 0..1`; rank named states with `<` or `>`");
    }
    lowered.value = declares_order(written)
                        ? make_expr(written.span, ir::OrderLiteral{add_order(lower_order(
                                                      {&written, 1}, written.span, diagnostics_))})
                        : expressions_.lower(first);
    return lowered;
  }

  ir::Parts parts(const Node& part, const Node& statement) {
    check_part_slips(part, statement[1][0], names_, diagnostics_);
    const Names::Nest nest(names_);
    ir::PartName name{part[0].span, part_slots_.at(part[0].text), expressions_.loop(part[1])};
    return {std::move(name), domain(statement[1]), expressions_.lower(statement[2])};
  }

  ir::Crews crews(const Node& statement) {
    ir::Crews lowered{expressions_.lower(statement[0])};
    for (const Node& part : statement[1].children)
      lowered.parts.push_back(expressions_.lower(part));
    const Node& by = statement[2];
    if (by.text == "arrival")
      lowered.discipline = ir::Discipline::Arrival;
    else if (by.text == "priority")
      lowered.discipline = ir::Discipline::Priority;
    else if (by.text == "sharing")
      lowered.discipline = ir::Discipline::Sharing;
    else if (by.is_present()) {
      diagnostics_.error(by.span, fmt::format("crews cannot work by `{}`", by.text),
                         "write `by arrival`, `by priority` or `by sharing`");
    }
    return lowered;
  }

  ir::Spares spares(const Node& statement) {
    ir::Spares lowered{expressions_.lower(statement[0])};
    for (const Node& part : statement[1].children)
      lowered.parts.push_back(expressions_.lower(part));
    lowered.lead.push_back(
        {statement[2].span, ir::Clause{ir::Clause::Kind::After, expressions_.lower(statement[2])}});
    return lowered;
  }

  ir::Set assignment(const Node& target, const Node& value) {
    if (target.is(Kind::Number) || target.is(Kind::Text) || target.is(Kind::Constant)) {
      diagnostics_.error(target.span, "only a part or a variable can be set");
    }
    return {expressions_.lower(target), expressions_.lower(value)};
  }

  ir::Transition transition(const Node& statement) {
    ir::Transition lowered{
        names_.is_own_state(statement[0]) ? nullptr : expressions_.lower(statement[0]),
        expressions_.lower(statement[1])};
    const auto clauses = std::span(statement.children).subspan(2);
    for (const Node& clause : clauses) add_clause(clause, lowered.clauses);
    check_transition_clauses(statement.span, clauses, diagnostics_);
    return lowered;
  }

  ir::Rule rule(const Node& statement) {
    const bool is_action = statement.text == "action";
    if (is_action && statement[0].text == "wait") {
      diagnostics_.error(statement[0].span, "every model already has the action `wait`",
                         "write `wait when c` to say where it is allowed");
    }
    const Place outer = std::exchange(place_, is_action ? Place::Action : Place::Event);
    ir::Rule lowered{is_action, statement[0].text, statement[0].span,
                     expressions_.loop(statement[1]), block(statement[2])};
    place_ = outer;
    return lowered;
  }

  const Node& model_;
  bool is_component_;
  Place place_;
  Names& names_;
  ExpressionLowering expressions_;
  ir::Program& program_;
  Diagnostics& diagnostics_;
  std::unordered_map<std::string, int> part_slots_;
};

}  // namespace

ir::ExprPtr lower_model(const Node& model, Names& names, ir::Program& program,
                        Diagnostics& diagnostics) {
  auto lowered =
      std::make_shared<ir::Model>(ModelLowering(model, names, program, diagnostics).lower());
  return make_expr(model.span, ir::ModelLiteral{std::move(lowered)});
}

}  // namespace relc::lower
