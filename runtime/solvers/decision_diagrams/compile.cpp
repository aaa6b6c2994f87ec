#include "runtime/solvers/decision_diagrams/compile.h"

#include <cmath>

#include "runtime/solvers/decision_diagrams/modules.h"
#include "runtime/solvers/decision_diagrams/race.h"
#include "runtime/solvers/decision_diagrams/rewriter.h"
#include "runtime/solvers/decision_diagrams/simplify.h"
#include "runtime/support/base/memo.h"
#include "runtime/support/base/numbers.h"

namespace relc::decision_diagrams {
namespace {

constexpr std::uint32_t kNone = ~0U;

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
  using Build = std::function<BuiltModule(const ModulePlan&)>;

  Compiler(Circuit& circuit, Wire root, Split split, WorkMeter& meter, const Build& build)
      : circuit_(circuit),
        meter_(meter),
        build_(build),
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
    BuiltModule built = build_(plan);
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
      meter_.step(circuit_.entries(wire).size());
      draft.tables.emplace_back(draft.plan.steps.size(), wire);
    }
    draft.plan.steps.push_back(std::move(step));
  }

  Circuit& circuit_;
  WorkMeter& meter_;
  const Build& build_;
  std::vector<bool> is_module_;
  std::vector<std::uint32_t> step_of_gate_;
};

// All that the diagram of `root` depends on, as bytes.
std::string memo_key(Circuit& circuit, Wire root, Split split) {
  std::string key = "decision diagram";
  const auto add = [&](auto... words) {
    (key.append(reinterpret_cast<const char*>(&words), sizeof(words)), ...);
  };
  std::vector<std::uint32_t> numbers = reader_counts(circuit, root);
  for (std::uint32_t number = 0, next = 0; number < numbers.size(); ++number) {
    if (numbers[number] == 0) continue;
    numbers[number] = next++;
    const Gate& gate = circuit[number << 1];
    add(gate.kind, gate.cut, gate.inputs.size());
    for (const Wire input : gate.inputs) add(numbers[gate_number(input)] << 1 | (input & 1));
    for (const double weight : gate.weights) add(weight);
    if (gate.kind == Gate::Kind::Constant) {
      add(circuit.values()[gate.detail]);
    } else if (gate.kind == Gate::Kind::Table) {
      add(gate.detail, circuit.entries(number << 1).size());
      for (const ValueId entry : circuit.entries(number << 1)) add(circuit.values()[entry]);
    } else if (gate.kind == Gate::Kind::Connected) {
      const model::Network& network = circuit.network(gate);
      add(network.node_count, network.source, network.sink, network.is_directed,
          network.further_sinks.size());
      for (const int sink : network.further_sinks) add(sink);
      for (const auto& [a, b] : network.edges) add(a, b);
    } else {
      add(gate.detail);
    }
  }
  add(root & 1, split);
  return key;
}

}  // namespace

ModularDiagram compile_modules(Circuit& circuit, Wire root, Split split, WorkMeter& meter,
                               const std::function<BuiltModule(const ModulePlan&)>& build) {
  return std::move(
      Compiler(circuit, with_modules_exposed(circuit, root), split, meter, build).diagram);
}

// Most structures are done sooner than they could be simplified.
ModularDiagram compile(Circuit& circuit, Wire root, Split split, WorkMeter& meter) {
  struct NotEasy {};
  try {
    return compile_modules(circuit, root, split, meter, [&](const ModulePlan& plan) {
      std::optional<BuiltModule> built = build_if_easy(circuit, plan, meter);
      if (!built) throw NotEasy{};
      return std::move(*built);
    });
  } catch (const NotEasy&) {
    return compile_modules(
        circuit, simplified(circuit, root, meter), split, meter,
        [&](const ModulePlan& plan) { return build_in_best_order(circuit, plan, meter); });
  }
}

std::shared_ptr<const ModularDiagram> compile_or_recall(Circuit& circuit, Wire root, Split split,
                                                        WorkMeter& meter) {
  const auto make = [&] {
    return std::make_shared<const ModularDiagram>(compile(circuit, root, split, meter));
  };
  Memo* memo = meter.limits().memo;
  return memo == nullptr ? make() : memo->get<ModularDiagram>(memo_key(circuit, root, split), make);
}

// A path meets one product and one sum of branches on each level.
Method method_of(const ModularDiagram& diagram) {
  double roundings = 1;
  for (const Diagram& module : diagram.modules) {
    for (const Level& level : module.levels) roundings += 1 + std::sqrt(level.arity);
  }
  return {"decision diagram", diagram.node_count(), roundings * kRoundoff};
}

}  // namespace relc::decision_diagrams
