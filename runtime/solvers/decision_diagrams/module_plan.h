#pragma once

#include <vector>

#include "runtime/solvers/decision_diagrams/circuit.h"
#include "runtime/solvers/decision_diagrams/diagram.h"

namespace relc::decision_diagrams {

// The gates of one module, numbered afresh from 0 with inputs first. A step without inputs is a
// constant, a table, or a module inside this one.
struct ModulePlan {
  static constexpr std::uint32_t kNoVariable = ~0U;

  struct Step {
    const Gate* gate = nullptr;
    std::vector<Wire> inputs;  // wires to steps
    std::uint32_t variable = kNoVariable;
    std::vector<ValueId> branch_values;  // for each branch of the variable
  };

  std::vector<Step> steps;
  std::vector<Level> variables;
  bool is_negated = false;  // the module's value is that of the last step, or its negation
};

// A network asks for the order of its frontier.
bool has_network(const ModulePlan& plan);

// Ranks the branches of each variable that reaches the result through monotone gates alone.
void rank_branches(ModulePlan& plan, const ValueTable& values);

}  // namespace relc::decision_diagrams
