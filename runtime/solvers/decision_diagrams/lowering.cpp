#include "runtime/solvers/decision_diagrams/lowering.h"

#include <algorithm>

#include "runtime/model/flat/evaluator.h"
#include "runtime/solvers/decision_diagrams/compile.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::decision_diagrams {

using model::Op;
using model::Term;

Lowering::Lowering(const model::TermPool& pool, const std::vector<Factor>& factors,
                   Circuit& circuit, WorkMeter& meter)
    : pool_(pool),
      factors_(factors),
      circuit_(circuit),
      meter_(meter),
      factor_of_term_(pool.size(), kUnknown) {
  for (std::size_t factor = 0; factor < factors.size(); ++factor) {
    for (const std::size_t variable : factors[factor].variables) {
      if (variable >= factor_of_variable_.size()) factor_of_variable_.resize(variable + 1);
      factor_of_variable_[variable] = factor;
    }
  }
}

int Lowering::factor_of(TermId id) {
  if (factor_of_term_[id] != kUnknown) return factor_of_term_[id];
  const Term& term = pool_[id];
  int factor = term.op == Op::Variable ? factor_of_variable_.at(term.detail) : kNoFactor;
  for (const TermId operand : term.operands) {
    const int own = factor_of(operand);
    if (own != kNoFactor) factor = factor == kNoFactor || factor == own ? own : kSeveralFactors;
  }
  return factor_of_term_[id] = factor;
}

Wire Lowering::tabulate(TermId id, const std::function<double(double)>& reading) {
  if (pool_.is_constant(id)) return circuit_.constant(reading(pool_[id].value));
  if (factor_of(id) == kNoFactor) {
    model::Evaluator evaluator(pool_, std::span(&id, 1), {});
    evaluator.run(std::span<const model::StatePosition>());
    return circuit_.constant(reading(evaluator[0]));
  }
  const Factor& factor = factors_[factor_of(id)];
  model::Evaluator evaluator(pool_, std::span(&id, 1), factor.variables);
  meter_.reserve(3 * factor.size() * sizeof(ValueId));
  std::vector<ValueId> entries(factor.size());
  for (std::size_t state = 0; state < entries.size(); ++state) {
    evaluator.run(factor.row(state));
    entries[state] = circuit_.values().id_of(reading(evaluator[0]));
    meter_.step();
  }
  return circuit_.table(factor_of(id), std::move(entries));
}

Wire Lowering::number(TermId id) {
  if (pool_[id].range.is_truth()) return reaches(id, 1);
  Wire wire = numbers_.find(id, 0);
  if (wire == PairMap::kAbsent) {
    wire = is_tabulated(id) ? tabulate(id, [](double x) { return x; }) : new_number(id);
    numbers_.add(id, 0, wire);
  }
  return wire;
}

Wire Lowering::new_number(TermId id) {
  const Term& term = pool_[id];
  switch (term.op) {
    case Op::Sum:
      return circuit_.sum(addends_of({{id, 1}}));
    case Op::Select:
      return selected(
          term, [&](TermId branch) { return always_faults(branch) ? kAnyWire : number(branch); },
          false);
    case Op::Fault:
      return kFalseWire;
    case Op::KthLargest:
    case Op::Connected:
      return number_from_cuts(id);
    default:
      return operation_on_numbers(term);
  }
}

Wire Lowering::operation_on_numbers(const Term& term) {
  auto operands = mapped<Wire>(term.operands, [&](TermId operand) { return number(operand); });
  if (operands.size() <= 2) return circuit_.operation(term.op, std::move(operands));
  std::ranges::sort(operands, [&](Wire a, Wire b) { return circuit_.comes_before(a, b); });
  std::vector<Wire> by_factor;
  for (const Wire wire : operands) {
    if (by_factor.empty() || !circuit_.share_factor(by_factor.back(), wire)) {
      by_factor.push_back(wire);
    } else {
      by_factor.back() = circuit_.operation(term.op, {by_factor.back(), wire});
    }
  }
  return folded(term.op, by_factor);
}

// By halves, as one operand at a time would rebuild the whole diagram for each.
Wire Lowering::folded(Op op, std::span<const Wire> operands) {
  if (operands.size() == 1) return operands[0];
  const std::size_t half = operands.size() / 2;
  return circuit_.operation(op,
                            {folded(op, operands.first(half)), folded(op, operands.subspan(half))});
}

// Opens nested sums and constant multiples. Users come before their operands, so a shared term has
// its whole weight when its turn comes.
std::vector<Addend> Lowering::addends_of(std::map<TermId, double> weights) {
  std::vector<Addend> addends;
  while (!weights.empty()) {
    const auto [id, weight] = *weights.rbegin();
    weights.erase(id);
    const Term& term = pool_[id];
    const bool opens = !is_tabulated(id) && !can_start_fault(term);
    const auto varies = [&](TermId operand) { return !pool_.is_constant(operand); };
    if (opens && term.op == Op::Sum) {
      for (const TermId operand : term.operands) weights[operand] += weight;
    } else if (opens && term.op == Op::Product &&
               std::ranges::count_if(term.operands, varies) == 1) {
      double scale = weight;
      for (const TermId operand : term.operands)
        scale *= varies(operand) ? 1 : pool_[operand].value;
      weights[*std::ranges::find_if(term.operands, varies)] += scale;
    } else if (opens && term.op == Op::Divide && !varies(term.operands[1])) {
      weights[term.operands[0]] += weight / pool_[term.operands[1]].value;
    } else if (term.op == Op::Sum && !is_tabulated(id)) {
      // Infinities may meet here, so no weights may cancel.
      std::vector<Addend> own;
      for (const TermId operand : term.operands) own.push_back({1, number(operand)});
      addends.push_back({weight, circuit_.sum(std::move(own))});
    } else {
      addends.push_back({weight, number(id)});
    }
  }
  return addends;
}

// A binary search among the branches. Those that give kAnyWire are left out.
Wire Lowering::selected(const Term& select, const std::function<Wire(TermId)>& branch_wire,
                        bool truths) {
  std::vector<std::pair<std::size_t, Wire>> runs;  // the first selector value of each, and its wire
  for (std::size_t i = 1; i < select.operands.size(); ++i) {
    const Wire wire = branch_wire(select.operands[i]);
    if (wire != kAnyWire && (runs.empty() || runs.back().second != wire)) {
      runs.emplace_back(i - 1, wire);
    }
  }
  const std::function<Wire(std::size_t, std::size_t)> among = [&](auto first, auto end) {
    if (end - first == 1) return runs[first].second;
    const std::size_t middle = (first + end) / 2;
    const Wire is_later = reaches(select.operands[0], runs[middle].first);
    const Wire earlier = among(first, middle);
    const Wire later = among(middle, end);
    return truths ? circuit_.truth_choice(is_later, later, earlier)
                  : circuit_.choice(is_later, later, earlier);
  };
  return runs.empty() ? kFalseWire : among(0, runs.size());
}

Wire Lowering::number_from_cuts(TermId id) {
  const std::vector<double>& values = possible_values(id);
  const std::function<Wire(std::size_t, std::size_t)> among = [&](auto first, auto end) {
    if (end - first == 1) return circuit_.constant(values[first]);
    const std::size_t middle = (first + end) / 2;
    const Wire is_higher = reaches(id, values[middle]);
    const Wire lower = among(first, middle);
    return circuit_.choice(is_higher, among(middle, end), lower);
  };
  return values.empty() ? kFalseWire : among(0, values.size());
}

const std::vector<double>& Lowering::possible_values(TermId id) {
  if (const auto known = possible_values_.find(id); known != possible_values_.end()) {
    return known->second;
  }
  const Term& term = pool_[id];
  std::vector<double> values;
  const bool picks_an_operand = term.op == Op::Min || term.op == Op::Max ||
                                term.op == Op::KthLargest || term.op == Op::Connected;
  if (term.range.is_truth()) {
    values = {0, 1};
  } else if (picks_an_operand && !is_tabulated(id)) {
    if (term.op == Op::Connected) values.push_back(0);
    for (const TermId operand : term.operands) {
      const std::vector<double>& own = possible_values(operand);
      values.insert(values.end(), own.begin(), own.end());
    }
  } else if (const Wire wire = number(id); circuit_.is_table(wire)) {
    for (const ValueId entry : circuit_.entries(wire)) {
      values.push_back(circuit_.values()[entry]);
    }
  } else {
    values = compile(circuit_, wire, Split::All, meter_).values;
  }
  std::erase_if(values, [](double x) { return std::isnan(x); });
  sort_unique(values);
  values.shrink_to_fit();
  return possible_values_[id] = std::move(values);
}

}  // namespace relc::decision_diagrams
