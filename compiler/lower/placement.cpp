#include "compiler/lower/placement.h"

#include <fmt/core.h>

#include <array>

#include "compiler/syntax/token.h"
#include "runtime/support/base/wording.h"

namespace relc::lower {
namespace {

using syntax::Kind;
using syntax::Node;
using Places = unsigned;

constexpr Places only(Place place) {
  return 1U << static_cast<unsigned>(place);
}
constexpr Places kInModels = only(Place::Component) | only(Place::System);
constexpr Places kInRules = only(Place::Event) | only(Place::Action);
constexpr std::array kPlaceNames{"at the top level of a file", "in a component", "in a system",
                                 "in an event", "in an action"};

struct ClauseRule {
  std::string_view keyword;
  ir::Clause::Kind kind;
  Places places;
  bool ends_transition = false;
};

using ClauseKind = ir::Clause::Kind;
constexpr auto kClauseRules = std::to_array<ClauseRule>({
    {"initial", ClauseKind::Initial, only(Place::Component)},
    {"structure", ClauseKind::Structure, kInModels},
    {"works when", ClauseKind::WorksWhen, kInModels},
    {"fails when", ClauseKind::FailsWhen, kInModels},
    {"recovers when", ClauseKind::RecoversWhen, kInModels},
    {"utility", ClauseKind::Utility, kInModels},
    {"wait when", ClauseKind::WaitWhen, kInModels},
    {"cost", ClauseKind::Cost, kInModels | kInRules},
    {"when", ClauseKind::When, kInRules, true},
    {"rate", ClauseKind::Rate, kInRules, true},
    {"after", ClauseKind::After, kInRules, true},
    {"speed", ClauseKind::Speed, only(Place::Event), true},
    {"prob", ClauseKind::Prob, only(Place::Event), true},
    {"instant", ClauseKind::Instant, kInRules},
    {"to", ClauseKind::To, kInRules},
    {"every", ClauseKind::Every, only(Place::Event)},
    {"first", ClauseKind::First, only(Place::Event)},
    {"at", ClauseKind::At, only(Place::Event)},
    {"renew", ClauseKind::Renew, kInRules},
    {"keeping", ClauseKind::Keeping, kInRules},
    {"keeping of last", ClauseKind::KeepingOfLast, kInRules},
    {"success", ClauseKind::Success, only(Place::Action)},
    {"cost_rate", ClauseKind::CostRate, only(Place::Action)},
    {"continues", ClauseKind::ContinuesPart, only(Place::Action)},
});

const ClauseRule& clause_rule(std::string_view keyword) {
  return *std::ranges::find(kClauseRules, keyword, &ClauseRule::keyword);
}

Places legal_places(const Node& statement) {
  switch (statement.kind) {
    case Kind::Let:
      return only(Place::File) | kInModels | kInRules;
    case Kind::For:
    case Kind::If:
    case Kind::Require:
      return kInModels | kInRules;
    case Kind::States:
    case Kind::Transition:
      return only(Place::Component);
    case Kind::Parts:
    case Kind::Crews:
    case Kind::Spares:
      return only(Place::System);
    case Kind::Levels:
    case Kind::Rule:
      return kInModels;
    case Kind::Set:
      return kInRules;
    case Kind::Clause:
      return clause_rule(statement.text).places;
    case Kind::Clauses:
      return legal_places(statement[0]);
    default:
      return only(Place::File);
  }
}

std::string subject_of(const Node& statement) {
  if (statement.is(Kind::Transition)) return "a transition";
  if (statement.is(Kind::Parts)) return "a part or a variable";
  if (statement.is(Kind::Clause)) return fmt::format("`{}`", statement.text);
  const std::string_view text = statement.span.text();
  return fmt::format("`{}`", text.substr(0, text.find_first_not_of("abcdefghijklmnopqrstuvwxyz")));
}

std::string particular_hint(const Node& statement, Place place) {
  if (statement.is(Kind::Clauses)) return particular_hint(statement[0], place);
  if (statement.is(Kind::Parts) && syntax::is_statement_word(statement[0][0][0].text)) {
    return fmt::format("if this is a `{}` statement, leave out the colon", statement[0][0][0].text);
  }
  if (statement.is(Kind::Param))
    return "move it to the top level, or make it a parameter of the model";
  if (place == Place::File) {
    if (statement.is(Kind::For)) return "to show a result for each value, use `table … for`";
    if (statement.is(Kind::If)) return "to choose a value, write `if c then a else b`";
    return statement.is(Kind::Require) ? "to check a result, use `expect`" : "";
  }
  if (place == Place::Component) {
    if (statement.is(Kind::Parts))
      return "a component has the one variable `state`; declare a `system`";
    const bool ends_transition =
        statement.is(Kind::Clause) && clause_rule(statement.text).ends_transition;
    return ends_transition ? "put it on the line of its transition, or in an event or an action"
                           : "";
  }
  if (place == Place::System) {
    if (statement.is(Kind::Transition))
      return "write an event, as in `event fail { rate λ; set a = down }`";
    if (statement.is(Kind::States))
      return "declare a `component`, or a variable as in `mode : 0..2`";
    return statement.is(Kind::Clause, "initial")
               ? "a system starts where its parts do; give a measure `from = …` to start elsewhere"
               : "";
  }
  if (statement.is(Kind::Transition))
    return "write `when` for where it fires, and `set` or `to` for what it changes";
  return statement.is(Kind::Clause, "prob") ? "the chance that an attempt succeeds is `success p`"
                                            : "";
}

std::string general_hint(Places places) {
  std::vector<std::string> names;
  for (std::size_t place = 0; place < kPlaceNames.size(); ++place) {
    if ((places & only(static_cast<Place>(place))) != 0) names.emplace_back(kPlaceNames[place]);
  }
  return "it belongs " + join(names, " or ");
}

}  // namespace

bool check_placement(const Node& statement, Place place, Diagnostics& diagnostics) {
  if (statement.is(Kind::Native) && statement.span.is_users()) {
    diagnostics.error(statement.span, "only the standard library may use `native`",
                      "declare a function as in `let f(x) = 2 * x`");
    return false;
  }
  const Places places = legal_places(statement);
  if ((places & only(place)) != 0) return true;
  const std::string hint = particular_hint(statement, place);
  diagnostics.error(statement.span,
                    fmt::format("{} cannot stand {}", subject_of(statement),
                                kPlaceNames.at(static_cast<std::size_t>(place))),
                    hint.empty() ? general_hint(places) : hint);
  return false;
}

ir::Clause::Kind clause_kind(std::string_view keyword) {
  return clause_rule(keyword).kind;
}

}  // namespace relc::lower
