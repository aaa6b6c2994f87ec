#include "runtime/solvers/decision_processes/policy_term.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/model/flat/evaluator.h"

namespace relc::decision_processes {
namespace {

using model::TermId;
using model::TermPool;

class PolicyDiagram {
 public:
  PolicyDiagram(const model::FlatModel& model, const Limits& limits)
      : model_(model), limits_(limits), levels_(model.visible_count()) {}

  TermId term(PolicyTable table) {
    std::erase_if(table, [](const auto& entry) { return entry.second == kWait; });
    if (table.empty()) return TermPool::kZero;
    std::sort(table.begin(), table.end());
    for (std::size_t variable = 0; variable < levels_.size(); ++variable) {
      model::StatePosition last = 0;
      for (const auto& [state, choice] : table) last = std::max(last, state[variable]);
      levels_[variable].width =
          std::min(model_.variables[variable].order->size() - 1, last + 1) + 1;
      node_of(variable, std::vector<int>(levels_[variable].width));
    }
    TermPool& pool = *model_.terms;
    TermId node = pool.constant(build(0, table));
    for (std::size_t variable = 0; variable < levels_.size(); ++variable) {
      const Level& level = levels_[variable];
      const TermId column = pool.make(
          model::Op::Min, {model_.variables[variable].term, pool.constant(level.width - 1)});
      const TermId row = pool.make(model::Op::Product, {node, pool.constant(level.width)});
      std::vector<TermId> operands{pool.make(model::Op::Sum, {row, column})};
      for (const int child : level.children) operands.push_back(pool.constant(child));
      node = pool.make(model::Op::Select, std::move(operands));
    }
    return node;
  }

 private:
  // Node 0 always waits. The last column stands for all positions from it on.
  struct Level {
    int width = 0;
    std::map<std::vector<int>, int> nodes;
    std::vector<int> children;  // node by node
  };

  int node_of(std::size_t variable, const std::vector<int>& children) {
    Level& level = levels_[variable];
    const auto [node, is_new] = level.nodes.emplace(children, level.nodes.size());
    if (is_new) {
      limits_.check_list_length(static_cast<double>(level.children.size()));
      level.children.insert(level.children.end(), children.begin(), children.end());
    }
    return node->second;
  }

  int build(std::size_t variable, std::span<const PolicyTable::value_type> entries) {
    if (variable == levels_.size()) return entries.front().second;
    std::vector<int> children(levels_[variable].width);
    while (!entries.empty()) {
      const model::StatePosition position = entries.front().first[variable];
      std::size_t count = 1;
      while (count < entries.size() && entries[count].first[variable] == position) ++count;
      children[position] = build(variable + 1, entries.first(count));
      entries = entries.subspan(count);
    }
    return node_of(variable, children);
  }

  const model::FlatModel& model_;
  const Limits& limits_;
  std::vector<Level> levels_;
};

[[noreturn]] void throw_forbidden(const ControlledModel& controlled, Choice choice,
                                  const model::State& state) {
  const Diagnostic fault = controlled.forbidden(choice);
  throw Error(fmt::format("{} in {}", fault.message, controlled.describe(state)), fault.hint);
}

}  // namespace

TermId policy_term(const model::FlatModel& model, PolicyTable table, const Limits& limits) {
  return PolicyDiagram(model, limits).term(std::move(table));
}

void check_named_actions(const ControlledModel& controlled, const PolicyTable& table) {
  const TermPool& pool = *controlled.model.terms;
  const auto visible = static_cast<int>(controlled.model.visible_count());
  std::map<Choice, std::optional<model::Evaluator>> guards;
  for (const auto& [state, choice] : table) {
    if (choice == kWait) continue;
    const auto [guard, is_new] = guards.try_emplace(choice);
    if (is_new) {
      const std::span<const TermId> root(&controlled.choices[choice].allowed, 1);
      const std::vector<int> read = model::variables_of(pool, root);
      // One that reads something hidden is checked where the policy runs.
      if (read.empty() || read.back() < visible)
        guard->second.emplace(pool, root, controlled.variables);
    }
    std::optional<model::Evaluator>& allowed = guard->second;
    if (!allowed) continue;
    allowed->run(state);
    if ((*allowed)[0] == 0) throw_forbidden(controlled, choice, state);
  }
}

Policy policy_in(const DecisionSpace& space, const ControlledModel& controlled, TermId policy) {
  const DecisionProcess& process = space.process();
  model::Evaluator picked(*controlled.model.terms, {&policy, 1}, controlled.variables);
  Policy options(process.option_start.begin(), process.option_start.end() - 1);
  for (StateIndex state = 0; state < process.size(); ++state) {
    if (space.is_committed(state)) continue;
    const model::State positions = space.positions(state);
    picked.run(positions);
    if (std::isnan(picked[0]))
      controlled.model.raise(picked.fault(0), controlled.variables, positions);
    const auto choice = static_cast<Choice>(picked[0]);
    options[state] = process.find(state, choice);
    if (options[state] == kNoOption) throw_forbidden(controlled, choice, positions);
  }
  return options;
}

}  // namespace relc::decision_processes
