#include "runtime/interpreter/explain/working.h"

#include <algorithm>
#include <functional>

#include "runtime/interpreter/explain/measure_working.h"
#include "runtime/interpreter/explain/policy_working.h"
#include "runtime/interpreter/explain/replacement_working.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/sequences.h"

namespace relc::explain {
namespace {

using eval::Value;
using Way = std::function<void(Board&)>;

// It scales the limits of a formula, to about a second.
constexpr std::size_t kListLengthOfWorking = 500'000;

Line opening_of(Board& board, const NativeCall& call, const std::string& subject) {
  static const std::map<std::string_view, const char*> curves{
      {"survival", "R"}, {"cdf", "F"}, {"density", "f"}, {"hazard", "h"}};
  if (curves.contains(call.name())) {
    return Line(written::applied(written::name(curves.at(call.name())),
                                 board.expression(rational_of(*eval::exact_of(call.number("t"))))));
  }
  const Reading* reading = reading_of(call.name());
  if (reading != nullptr) return Line(written::name(reading->symbol));
  if (!is_one_of(call.name(), {"mean", "variance"})) return Line(subject);
  return Line(
      written::applied(written::name(call.name() == "mean" ? "E" : "Var"), written::name("T")));
}

// Nothing but the formula, as of a law's mean or of a part with general laws.
void write_formula(Board& board, const NativeCall& call, const Value& result,
                   const std::string& subject) {
  constexpr std::size_t kMostVariables = 8;
  const auto exact = exact_results().find(call.name());
  if (exact == exact_results().end() || !result.is_numeric()) throw Inexact();
  board.read_params(eval::exact_numbers_in(call.arguments()));
  if (call.has("S")) {
    const model::FlatModel& model = MeasureCall(call).model();
    if (model.variables.size() > kMostVariables) throw Inexact();
    board.read_params(model);
  }
  const Value known = exact->second(call, result);
  if (!known.is_numeric()) throw Inexact();
  const Quantity found =
      board.quantity(algebra::in_real_form(rational_of(*eval::exact_of(known.number()))));
  if (!board.formula(found)) throw Inexact();
  board.begin("The formula");
  conclude(board, {opening_of(board, call, subject), found}, result);
}

std::vector<Way> ways_for(const NativeCall& call, const Value& result, const std::string& subject) {
  const auto measure = [&](void (MeasureWorking::*way)()) -> Way {
    return [&call, &result, way](Board& board) { (MeasureWorking(board, call, result).*way)(); };
  };
  const Way formula = [&](Board& board) { write_formula(board, call, result, subject); };
  const Way none = [](Board& board) {
    board.begin("No working");
    board.add(Line("This is too large for the board, or has only a numerical solution."));
  };
  const std::string& name = call.name();
  if (name == "optimal_policy" || name == "evaluate_policy")
    return {[&](Board& board) { write_policy(board, call, result); }};
  if (name == "age_replacement")
    return {[&](Board& board) { write_age_replacement(board, call, result); }, none};
  if (is_one_of(name, {"birnbaum", "structural_importance", "criticality", "fussell_vesely",
                       "risk_achievement", "risk_reduction"}))
    return {measure(&MeasureWorking::by_importance), none};
  if (reading_of(name) != nullptr) {
    return {measure(&MeasureWorking::by_test_interval),
            measure(&MeasureWorking::by_small_chain),
            measure(&MeasureWorking::by_structure),
            measure(&MeasureWorking::by_levels),
            measure(&MeasureWorking::by_chain),
            formula,
            none};
  }
  if (call.has("law") && call.span("law").is_users()) return {formula};
  return {};
}

}  // namespace

void add_working(const NativeCall& call, const Value& result) {
  eval::Interpreter& interpreter = call.interpreter();
  const std::string_view place = interpreter.place().text();
  const std::string subject(place.starts_with(call.name()) ? place : call.name());
  // In a table, the first row stands for the rest.
  const auto is_its_own = [&](const Value& step) {
    const Value* own = step.as<eval::Map>()->find(std::string("subject"));
    return own != nullptr && eval::to_text(*own) == subject;
  };
  const std::vector<Way> ways = ways_for(call, result, subject);
  if (ways.empty() || interpreter.is_in_integrand ||
      std::ranges::any_of(interpreter.working, is_its_own))
    return;
  Limits brief = interpreter.limits();
  brief.max_list_length = kListLengthOfWorking;
  // Without steps, it still marks the subject as tried.
  interpreter.working.push_back(eval::record({{"subject", subject}}));
  for (const Way& way : ways) {
    const ClosedForms wanted(brief);
    Rational::renew_budget();
    Board board(interpreter);
    if (refusal_of<Error>(interpreter.limits(), [&] { way(board); })) continue;
    for (const Step& step : board.steps()) {
      const eval::List columns = step.columns.empty()
                                     ? eval::List{std::string("line")}
                                     : eval::List(step.columns.begin(), step.columns.end());
      interpreter.working.push_back(eval::record({{"subject", subject},
                                                  {"title", step.title},
                                                  {"columns", columns},
                                                  {"rows", step.rows},
                                                  {"picture", step.picture}}));
    }
    return;
  }
}

}  // namespace relc::explain
