#include "runtime/solvers/decision_diagrams/module_plan.h"

#include <algorithm>

#include "runtime/support/base/sequences.h"

namespace relc::decision_diagrams {
namespace {

// How the result may move when a step rises: a set of these bits.
using Trend = std::uint8_t;
constexpr Trend kRises = 1;
constexpr Trend kFalls = 2;
constexpr Trend kEitherWay = kRises | kFalls;

Trend reversed_if(bool reverse, Trend trend) {
  return reverse && trend != kEitherWay ? trend ^ kEitherWay : trend;
}

bool is_rising_operation(model::Op op) {
  using enum model::Op;
  return op == Min || op == Max || op == RoundLevel || op == Floor || op == Ceil || op == Round ||
         op == Exp;
}

Trend trend_of_input(const Gate& gate, std::size_t input, Trend own) {
  switch (gate.kind) {
    case Gate::Kind::Sum:
    case Gate::Kind::SumReaches:
      return reversed_if(gate.weights[input] < 0, own);
    case Gate::Kind::Choice:
      return input == 0 ? kEitherWay : own;
    case Gate::Kind::IsFault:
      return kEitherWay;
    case Gate::Kind::Operation:
      return is_rising_operation(static_cast<model::Op>(gate.detail)) ? own : kEitherWay;
    default:
      return own;
  }
}

// Empty unless the branches' merits, compared entry by entry, form a chain.
std::vector<std::uint32_t> ranks_by(const std::vector<std::vector<double>>& merits) {
  auto rising = first_numbers<std::uint32_t>(merits.size());
  std::ranges::sort(rising, [&](auto a, auto b) { return merits[a] < merits[b]; });
  std::vector<std::uint32_t> ranks(merits.size());
  for (std::size_t i = 1; i < rising.size(); ++i) {
    if (!std::ranges::equal(merits[rising[i - 1]], merits[rising[i]], std::less_equal<>()))
      return {};
    ranks[rising[i]] = i;
  }
  return ranks;
}

}  // namespace

bool has_network(const ModulePlan& plan) {
  return std::ranges::any_of(plan.steps, [](const ModulePlan::Step& step) {
    return !step.inputs.empty() && step.gate->kind == Gate::Kind::Connected;
  });
}

void rank_branches(ModulePlan& plan, const ValueTable& values) {
  std::vector<Trend> trends(plan.steps.size());
  trends.back() = reversed_if(plan.is_negated, kRises);
  std::vector<std::vector<std::vector<double>>> merits(plan.variables.size());
  std::vector<bool> is_erratic(plan.variables.size());
  for (std::size_t number = plan.steps.size(); number-- > 0;) {
    const ModulePlan::Step& step = plan.steps[number];
    for (std::size_t i = 0; i < step.inputs.size(); ++i) {
      trends[gate_number(step.inputs[i])] |=
          reversed_if((step.inputs[i] & 1) != 0, trend_of_input(*step.gate, i, trends[number]));
    }
    for (std::size_t branch = 0; branch < step.branch_values.size(); ++branch) {
      const double value = values[step.branch_values[branch]];
      if (trends[number] == kEitherWay || std::isnan(value)) is_erratic[step.variable] = true;
      if (is_erratic[step.variable]) break;
      merits[step.variable].resize(step.branch_values.size());
      merits[step.variable][branch].push_back(trends[number] == kRises ? value : -value);
    }
  }
  for (std::size_t variable = 0; variable < merits.size(); ++variable) {
    if (!is_erratic[variable]) plan.variables[variable].ranks = ranks_by(merits[variable]);
  }
}

}  // namespace relc::decision_diagrams
