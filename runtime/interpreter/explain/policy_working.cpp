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
      "The actions",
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
        step.rows.emplace_back(List{
            plain_cell(name_of(state)), plain_cell(controlled.choices[process.choice[option]].name),
            plain_cell(format_number(process.cost[option])), plain_cell(join(moves, ", "))});
      }
    }
  });
  if (refusal) return {};
  return {step};
}

Step solution_step(const eval::Map& record, bool is_average) {
  Step step{"The solution", {"state"}};
  const eval::Map& policy = *record.find(std::string("policy"))->as<eval::Map>();
  if (policy.size() > kMostStatesWritten) return step;
  std::vector<List> rows;
  for (const eval::Value& state : policy.keys()) rows.push_back({state});
  for (const auto& [field, heading] : {std::pair("policy", "action"),
                                       {"cost", is_average ? "g" : "V"},
                                       {"next_best", "next best"},
                                       {"next_best_cost", "its V"},
                                       {"regret", "its extra cost, once"}}) {
    const eval::Value* column = record.find(std::string(field));
    if (column == nullptr || column->kind() != eval::Kind::Map) continue;
    step.columns.emplace_back(heading);
    for (std::size_t i = 0; i < rows.size(); ++i)
      rows[i].push_back(column->as<eval::Map>()->values().at(i));
  }
  step.rows.assign(rows.begin(), rows.end());
  return step;
}

}  // namespace

void write_policy(Board& board, const NativeCall& call, const eval::Value& result) {
  const builtins::ControlPtr control = builtins::control_argument(call, "S");
  const bool average = !call.has("discount") && !call.has("discount_rate") && !call.has("horizon");
  const std::string pick = call.name() == "optimal_policy" ? "min over the actions of " : "";
  const auto write = [&](std::string text) { board.add(Line(std::move(text))); };
  board.begin("The equation for each state i");
  if (call.has("discount_rate") && has_general_laws(control->controlled.model)) {
    write(fmt::format("V(i) = {}C(i) + Σ a(i, j) V(j)", pick));
    write(
        "V is the expected cost from a state, discounted at the rate r, and C that until the next "
        "decision.");
    return write(
        "a(i, j) is the mean of exp(-r T) where that decision comes in j, after a time T.");
  }
  write(average                     ? fmt::format("g = {}c(i) + Σ q(i, j) (h(j) - h(i))", pick)
        : call.has("discount_rate") ? fmt::format("r V(i) = {}c(i) + Σ q(i, j) (V(j) - V(i))", pick)
        : call.has("horizon")
            ? fmt::format("V(i, n) = {}c(i) + α Σ p(i, j) V(j, n - 1), with V(i, 0) = 0", pick)
            : fmt::format("V(i) = {}c(i) + α Σ p(i, j) V(j)", pick));
  write(average ? "g is the average cost, h the extra cost of starting in a state, and q a rate or "
                  "a chance in one period."
        : call.has("discount_rate")
            ? "V is the expected cost from a state, discounted at the rate r."
            : "V is the expected cost from a state, and α the discount for one period.");
  for (Step& step : option_working(control->controlled, call.interpreter().limits()))
    board.add(std::move(step));
  board.add(solution_step(*result.as<eval::Map>(), average));
}

}  // namespace relc::explain
