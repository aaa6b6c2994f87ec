#include "runtime/analysis/exact/exact_policies.h"

#include <algorithm>

#include "runtime/interpreter/builtins/control.h"
#include "runtime/interpreter/explain/exact_results.h"

namespace relc::explain {
namespace {

using eval::List;
using eval::Value;

std::optional<decision_processes::Choice> choice_named(
    const decision_processes::ControlledModel& controlled, const Value& action) {
  if (action.is_none()) return std::nullopt;
  const auto named = [&](const decision_processes::ChoiceRule& rule) {
    return rule.name == action.as<eval::Symbol>()->name;
  };
  return std::find_if(controlled.choices.begin(), controlled.choices.end(), named) -
         controlled.choices.begin();
}

Rational fraction_argument(const NativeCall& call, std::string_view parameter, int otherwise) {
  if (!call.has(parameter)) return otherwise;
  const auto fraction = eval::fraction_of(call.number(parameter));
  if (!fraction) throw Inexact();
  return *fraction;
}

Value exact_policy(const NativeCall& call, const Value& result) {
  const builtins::ControlPtr control = builtins::control_argument(call, "S");
  const decision_processes::ControlledModel& controlled = control->controlled;
  const auto field = [&](const char* name) {
    return result.as<eval::Map>()->find(std::string(name));
  };
  exact::PolicyQuestion question;
  for (const Value& state : field("policy")->as<eval::Map>()->keys()) {
    question.listed.push_back(builtins::to_system_state(controlled.model, state));
  }
  question.has_horizon = field("schedule") != nullptr;
  for (const Value& policy :
       question.has_horizon ? eval::items_of(*field("schedule")) : List{*field("policy")}) {
    std::vector<decision_processes::Choice>& choices = question.choices.emplace_back();
    for (const Value& action : eval::items_of(policy))
      choices.push_back(choice_named(controlled, action).value_or(decision_processes::kWait));
  }
  for (const Value& action : eval::items_of(*field("next_best")))
    question.next_best.push_back(choice_named(controlled, action));
  question.discount = fraction_argument(call, "discount", 1);
  question.discount_rate = fraction_argument(call, "discount_rate", 0);
  question.must_be_optimal = call.name() == "optimal_policy";

  const exact::PolicyCosts found =
      exact::policy_costs(controlled, question, call.interpreter().limits());
  List costs;
  List regrets;
  List next_best_costs;
  for (std::size_t i = 0; i < found.cost.size(); ++i) {
    const std::optional<Rational>& regret = found.regret[i];
    costs.push_back(fraction_value(found.cost[i]));
    regrets.push_back(regret ? fraction_value(*regret) : Value());
    next_best_costs.push_back(regret ? fraction_value(found.cost[i] + *regret) : Value());
  }
  return eval::record({{"cost", costs}, {"regret", regrets}, {"next_best_cost", next_best_costs}});
}

}  // namespace

void add_exact_policies(ExactTable& table) {
  table["optimal_policy"] = exact_policy;
  table["evaluate_policy"] = exact_policy;
}

}  // namespace relc::explain
