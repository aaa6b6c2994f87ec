#include "runtime/structure/compile.h"

#include <algorithm>
#include <memory>

#include "runtime/structure/module_builder.h"
#include "runtime/structure/modules.h"
#include "runtime/structure/variable_order.h"

namespace relc::structure {
namespace {

constexpr std::uint32_t kNone = ~0U;

// Several orders take turns, with ever more steps, until one is done. The one that has built the
// most gates gets most of the steps; of equals, the one that is listed first.
BuiltModule build_in_best_order(Circuit& circuit, const ModulePlan& plan, Pace& pace) {
  constexpr std::uint64_t kLeadersShare = 8;
  const auto builder_for = [&](OrderRule rule) {
    std::vector<std::uint32_t> order = variable_order(plan, circuit.values(), rule);
    if (order.size() < plan.variables.size()) return std::unique_ptr<ModuleBuilder>();
    return std::make_unique<ModuleBuilder>(circuit, plan, std::move(order), pace);
  };
  std::uint64_t steps = 5000 + 10 * plan.steps.size();
  auto plainest = builder_for(OrderRule::LargestFirst);
  if (plainest->advance(steps)) return plainest->result();

  std::vector<std::unique_ptr<ModuleBuilder>> builders;
  builders.push_back(builder_for(OrderRule::FinishingFlow));
  builders.push_back(builder_for(OrderRule::Flow));
  builders.push_back(builder_for(OrderRule::SmallestFirst));
  const bool has_network = std::ranges::any_of(plan.steps, [](const ModulePlan::Step& step) {
    return !step.inputs.empty() && step.gate->kind == Gate::Kind::Connected;
  });
  builders.insert(builders.begin() + (has_network ? 0 : 2), std::move(plainest));
  std::erase(builders, nullptr);
  for (const ModuleBuilder* leader = builders[0].get();; steps += steps / 4) {
    for (auto& builder : builders) {
      if (!builder->advance(builder.get() == leader ? kLeadersShare * steps : steps)) continue;
      const auto winner = std::move(builder);
      builders.clear();
      return winner->result();
    }
    const auto progress = [](const auto& builder) { return builder->gates_done(); };
    leader = std::ranges::max_element(builders, {}, progress)->get();
  }
}

// Splits the branches of a factor's level until the table is constant on each.
void refine(Level& level, std::span<const ValueId> entries) {
  level.branch_of_state.resize(entries.size());
  PairMap branches;
  for (std::size_t state = 0; state < entries.size(); ++state) {
    std::uint32_t& branch = level.branch_of_state[state];
    if (branches.find(branch, entries[state]) == PairMap::kAbsent) {
      branches.add(branch, entries[state], branches.size());
    }
    branch = branches.find(branch, entries[state]);
  }
  level.arity = branches.size();
}

class Compiler {
 public:
  Compiler(Circuit& circuit, Wire root, Split split, Pace& pace)
      : circuit_(circuit),
        pace_(pace),
        is_module_(find_modules(circuit, root, split)),
        step_of_gate_(circuit.size(), kNone) {
    for (const ValueId id : add_module(root)) diagram.values.push_back(circuit.values()[id]);
  }

  ModularDiagram diagram;

 private:
  struct Draft {
    ModulePlan plan;
    std::vector<std::pair<std::uint32_t, Wire>> tables;  // with their steps
    PairMap variable_of_factor;
  };

  // Returns the values of its terminals.
  std::vector<ValueId> add_module(Wire root) {
    const auto draft = std::make_unique<Draft>();  // the stack may be 100,000 modules deep
    ModulePlan& plan = draft->plan;
    plan.is_negated = (root & 1) != 0;
    add_step(*draft, root);
    for (const auto& [number, table] : draft->tables) {
      ModulePlan::Step& step = plan.steps[number];
      const Level& level = plan.variables[step.variable];
      const auto entries = circuit_.entries(table);
      step.branch_values.resize(level.arity);
      for (std::size_t state = 0; state < entries.size(); ++state) {
        step.branch_values[level.branch_of_state[state]] = entries[state];
      }
    }
    rank_branches(plan, circuit_.values());
    BuiltModule built = build_in_best_order(circuit_, plan, pace_);
    diagram.modules.push_back(std::move(built.diagram));
    return std::move(built.terminals);
  }

  // Every gate but a constant belongs to one module alone.
  Wire step_for(Draft& draft, Wire wire) {
    std::uint32_t& number = step_of_gate_[gate_number(wire)];
    if (number == kNone || circuit_.is_constant(wire)) {
      if (is_module_[gate_number(wire)]) {
        add_inner_module(draft.plan, wire);
      } else {
        add_step(draft, wire);
      }
      number = draft.plan.steps.size() - 1;
    }
    return number << 1 | (wire & 1);
  }

  void add_inner_module(ModulePlan& plan, Wire wire) {
    std::vector<ValueId> terminals = add_module(wire & ~1U);
    const std::uint32_t variable = plan.variables.size();
    plan.variables.push_back({true, static_cast<std::uint32_t>(diagram.modules.size() - 1),
                              static_cast<std::uint32_t>(terminals.size())});
    plan.steps.push_back({&circuit_[wire], {}, variable, std::move(terminals)});
  }

  void add_step(Draft& draft, Wire wire) {
    const Gate& gate = circuit_[wire];
    ModulePlan::Step step{&gate};
    for (const Wire input : gate.inputs) step.inputs.push_back(step_for(draft, input));
    if (gate.kind == Gate::Kind::Table) {
      step.variable = draft.variable_of_factor.find(gate.detail, 0);
      if (step.variable == PairMap::kAbsent) {
        step.variable = draft.plan.variables.size();
        draft.variable_of_factor.add(gate.detail, 0, step.variable);
        draft.plan.variables.push_back({false, gate.detail});
      }
      refine(draft.plan.variables[step.variable], circuit_.entries(wire));
      pace_.step(circuit_.entries(wire).size());
      draft.tables.emplace_back(draft.plan.steps.size(), wire);
    }
    draft.plan.steps.push_back(std::move(step));
  }

  Circuit& circuit_;
  Pace& pace_;
  std::vector<bool> is_module_;
  std::vector<std::uint32_t> step_of_gate_;
};

}  // namespace

ModularDiagram compile(Circuit& circuit, Wire root, Split split, Pace& pace) {
  return std::move(Compiler(circuit, with_modules_exposed(circuit, root), split, pace).diagram);
}

}  // namespace relc::structure
