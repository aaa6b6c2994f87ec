#include "runtime/interpreter/explain/policy_working.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/builtins/control.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/solvers/decision_processes/decision_space.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::explain {
namespace {

using eval::List;
using eval::NativeCall;

bool has_general_laws(const model::FlatModel& model) {
  return std::ranges::any_of(model.events, [](const model::Event& event) {
    return event.timing.kind == model::Timing::Kind::After;
  });
}

// Nothing for a process that is too large to read.
std::vector<Step> option_working(const decision_processes::ControlledModel& controlled,
                                 Limits small) {
  small.max_states = kMostStatesWritten;
  const bool discrete = controlled.model.time == model::Time::Discrete;
  Step step{
      "actions",
      {"state", "action", "c", discrete ? "chances of the next state" : "rates to other states"},
      {}};
  const auto refusal = refusal_of<LimitError>(small, [&] {
    const decision_processes::DecisionSpace space(controlled, {}, small);
    const decision_processes::DecisionProcess& process = space.process();
    const auto name_of = [&](markov::StateIndex state) {
      model::State visible = space.positions(state);
      visible.resize(controlled.model.visible_count());
      return eval::spell(builtins::system_state_value(controlled.model, visible));
    };
    for (markov::StateIndex state = 0; state < process.size(); ++state) {
      for (std::size_t option = process.option_start[state];
           option < process.option_start[state + 1]; ++option) {
        std::vector<std::string> moves;
        double staying = discrete ? 1 : 0;
        for (std::size_t move = process.moves.row_start[option];
             move < process.moves.row_start[option + 1]; ++move) {
          moves.push_back(fmt::format("{}: {}", name_of(process.moves.target[move]),
                                      format_number(process.moves.weight[move])));
          staying -= process.moves.weight[move];
        }
        if (staying > 1e-12)
          moves.push_back(fmt::format("{}: {}", name_of(state), format_number(staying)));
        step.rows.emplace_back(
            List{words(name_of(state)), words(controlled.choices[process.choice[option]].name),
                 words(format_number(process.cost[option])), words(join(moves, ", "))});
      }
    }
  });
  if (refusal) return {};
  return {step};
}

}  // namespace

PolicyWorking policy_working(const NativeCall& call) {
  const builtins::ControlPtr control = builtins::control_argument(call, "S");
  const bool average = !call.has("discount") && !call.has("discount_rate") && !call.has("horizon");
  const char* result = average ? "g, the average cost; q is a rate, or a chance in one period"
                               : "V, the expected cost from each state";
  const std::string pick = call.name() == "optimal_policy" ? "min over the actions of " : "";
  const auto equations = [](const std::vector<std::string>& lines) {
    return lines_step("equations", "for each state i", lines);
  };
  if (call.has("discount_rate") && has_general_laws(control->controlled.model)) {
    return {
        {equations(
            {fmt::format("V(i) = {}C(i) + Σ a(i, j) V(j)", pick),
             "C is the expected cost until the next decision, discounted at the rate r",
             "a(i, j) is the mean of exp(-r T) where that decision comes in j, after a time T"})},
        result};
  }
  std::string equation = fmt::format("V(i) = {}c(i) + α Σ p(i, j) V(j)", pick);
  if (call.has("horizon"))
    equation = fmt::format("V(i, n) = {}c(i) + α Σ p(i, j) V(j, n - 1), with V(i, 0) = 0", pick);
  if (call.has("discount_rate"))
    equation = fmt::format("r V(i) = {}c(i) + Σ q(i, j) (V(j) - V(i))", pick);
  if (average) equation = fmt::format("g = {}c(i) + Σ q(i, j) (h(j) - h(i))", pick);
  std::vector<Step> steps = option_working(control->controlled, call.interpreter().limits());
  steps.insert(steps.begin(), equations({equation}));
  return {std::move(steps), result};
}

}  // namespace relc::explain
