#include "runtime/maintenance/policy_term.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/model/evaluator.h"

namespace relc::maintenance {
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

std::string forbidden(const ControlledModel& controlled, Choice choice) {
  return choice == kWait
             ? fmt::format("the policy waits, but `{}` may not wait", controlled.model.name)
             : fmt::format("the policy picks `{}`, which is not allowed",
                           controlled.choices[choice].name);
}

const char* forbidden_hint(Choice choice) {
  return choice == kWait ? "a state that the policy leaves out waits; name an action for it"
                         : "the action's `when` does not hold there";
}

[[noreturn]] void throw_forbidden(const ControlledModel& controlled, Choice choice,
                                  const model::State& state) {
  throw Error(fmt::format("{} in {}", forbidden(controlled, choice), controlled.describe(state)),
              forbidden_hint(choice));
}

// Measures take apart groups of variables that no event joins, and then judge a first failure from
// the states that last. That would miss one that an instant action mends.
void join_all_variables(const model::FlatModel& model, model::Event& event) {
  for (int index = 0; index < static_cast<int>(model.visible_count()); ++index) {
    const model::Variable& variable = model.variables[index];
    if (!variable.initial_law) event.assignments.push_back({index, {{variable.term}}});
  }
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

model::FlatModel model_under(const ControlledModel& controlled, TermId policy, const Span& place) {
  model::FlatModel model = controlled.model;
  TermPool& pool = *model.terms;
  std::vector<TermId> codes{policy};
  for (Choice choice = 0; choice < std::ssize(controlled.choices); ++choice) {
    const TermId fault =
        pool.fault({Severity::Error, place, forbidden(controlled, choice), forbidden_hint(choice)});
    codes.push_back(
        pool.if_else(controlled.choices[choice].allowed, pool.constant(code_of(choice)), fault));
  }
  model::Event decision{"", place};
  decision.timing.kind = model::Timing::Kind::Instant;
  decision.guard = pool.make(model::Op::Equal,
                             {model.variables[controlled.running].term, pool.constant(kUndecided)});
  decision.assignments = {{controlled.running, {{pool.make(model::Op::Select, std::move(codes))}}}};
  // The model itself reads the choice, but functions of it read these.
  for (const int flag : controlled.stopped_flags) {
    std::vector<TermId> is_set{policy};
    for (const ChoiceRule& choice : controlled.choices) {
      is_set.push_back(choice.stopped_flag == flag ? TermPool::kOne : TermPool::kZero);
    }
    decision.assignments.push_back({flag, {{pool.make(model::Op::Select, std::move(is_set))}}});
  }
  const auto is_instant = [](const ChoiceRule& choice) { return choice.is_instant; };
  if (std::any_of(controlled.choices.begin(), controlled.choices.end(), is_instant)) {
    join_all_variables(model, decision);
  }
  model.events.push_back(std::move(decision));
  return model;
}

}  // namespace relc::maintenance
