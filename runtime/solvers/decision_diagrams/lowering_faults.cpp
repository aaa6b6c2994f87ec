#include <algorithm>

#include "runtime/solvers/decision_diagrams/lowering.h"

namespace relc::decision_diagrams {

using model::Op;

Wire Lowering::faults(TermId id) {
  if (!pool_[id].range.may_fault) return kFalseWire;
  if (always_faults(id)) return kTrueWire;
  Wire wire = faults_.find(id, 0);
  if (wire == PairMap::kAbsent) {
    wire = is_tabulated(id) ? tabulate(id, [](double x) { return std::isnan(x) ? 1 : 0; })
                            : new_faults(id);
    faults_.add(id, 0, wire);
  }
  return wire;
}

// Whether the operation may fault on operands that are all numbers.
bool Lowering::can_start_fault(const model::Term& term) const {
  if (!term.range.may_fault) return false;
  const auto is_bounded = [&](TermId id) {
    return std::isfinite(pool_[id].range.low) && std::isfinite(pool_[id].range.high);
  };
  switch (term.op) {
    case Op::Sum:
    case Op::Product:
      return !std::ranges::all_of(term.operands, is_bounded);
    case Op::Divide:
    case Op::Power:
    case Op::Mod:
    case Op::Choose:
    case Op::Log:
    case Op::Sqrt:
    case Op::Factorial:
    case Op::Gamma:
      return true;
    default:
      return false;
  }
}

Wire Lowering::new_faults(TermId id) {
  const model::Term& term = pool_[id];
  if (term.op == Op::Select) {
    const TermId selector = term.operands[0];
    return circuit_.any({faults(selector), negated(reaches(selector, 0)),
                         reaches(selector, term.operands.size() - 1),
                         selected(
                             term, [&](TermId branch) { return faults(branch); }, true)});
  }
  std::vector<Wire> causes;
  for (const TermId operand : term.operands) causes.push_back(faults(operand));
  if (can_start_fault(term)) {
    causes.push_back(
        circuit_.is_fault(term.op == Op::Sum ? number(id) : operation_on_numbers(term)));
  }
  const Wire has_cause = circuit_.any(causes);
  if (has_cause == kFalseWire || (term.op != Op::And && term.op != Op::Or)) return has_cause;

  std::vector<Wire> undecided{has_cause};
  for (std::size_t i = 0; i < term.operands.size(); ++i) {
    const Wire truth = reaches(term.operands[i], 1);
    undecided.push_back(circuit_.any({causes[i], term.op == Op::And ? truth : negated(truth)}));
  }
  return circuit_.all(std::move(undecided));
}

}  // namespace relc::decision_diagrams
