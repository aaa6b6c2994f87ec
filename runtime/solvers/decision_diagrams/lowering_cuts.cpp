#include <algorithm>

#include "runtime/solvers/decision_diagrams/lowering.h"
#include "runtime/solvers/decision_diagrams/network_gate.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/numerics/bisection.h"

namespace relc::decision_diagrams {
namespace {

using model::Op;
using model::Term;

bool is_exactly_whole(const model::Range& range) {
  return range.whole && range.low > -1e15 && range.high < 1e15;
}

}  // namespace

Wire Lowering::reaches(TermId id, double cut) {
  const model::Range& range = pool_[id].range;
  if (range.whole) cut = std::ceil(cut);
  if (cut <= range.low) return kTrueWire;
  if (cut > range.high) return kFalseWire;
  const ValueId cut_id = circuit_.values().id_of(cut);
  Wire wire = reaches_.find(id, cut_id);
  if (wire == PairMap::kAbsent) {
    meter_.step();
    wire = is_tabulated(id) ? tabulate(id, [&](double x) { return x >= cut ? 1 : 0; })
                            : new_reaches(id, cut);
    reaches_.add(id, cut_id, wire);
  }
  return wire;
}

std::vector<Wire> Lowering::each_reaches(const std::vector<TermId>& ids, double cut) {
  return mapped<Wire>(ids, [&](TermId id) { return reaches(id, cut); });
}

Wire Lowering::new_reaches(TermId id, double cut) {
  const Term& term = pool_[id];
  switch (term.op) {
    case Op::And:
    case Op::Min:
      return circuit_.all(each_reaches(term.operands, cut));
    case Op::Or:
    case Op::Max:
      return circuit_.any(each_reaches(term.operands, cut));
    case Op::Not:
      return negated(reaches(term.operands[0], 1));
    case Op::KthLargest:
      return circuit_.at_least(term.detail, each_reaches(term.operands, cut));
    case Op::Connected:
      return network_reaches(term, cut);
    case Op::Sum:
      return sum_reaches(id, cut);
    case Op::Select:
      return selected(
          term,
          [&](TermId branch) { return always_faults(branch) ? kAnyWire : reaches(branch, cut); },
          true);
    case Op::Less:
    case Op::LessEqual:
    case Op::Equal:
      return comparison(id);
    case Op::Product:
      return product_reaches(id, cut);
    default:
      if (const auto wire = through_one_operand(id, cut)) return *wire;
      return circuit_.reaches(operation_on_numbers(term), cut);
  }
}

Wire Lowering::sum_reaches(TermId id, double cut) {
  // Otherwise sums are opened, so that the sizes of their rounding errors are known.
  if (pool_[id].operands.size() == 2 && pool_[id].range.whole) {
    if (const auto wire = through_one_operand(id, cut)) return *wire;
  }
  return circuit_.sum_reaches(addends_of({{id, 1}}), cut);
}

Wire Lowering::network_reaches(const Term& term, double cut) {
  const model::Network& network = pool_.network(term);
  const std::vector<Wire> intact(term.operands.size(), kTrueWire);
  if (cut <= 0 && network_gate(circuit_, network, intact) == kFalseWire) return kTrueWire;
  return network_gate(circuit_, network, each_reaches(term.operands, cut));
}

// Whether monotone(the term) is at least `cut`, for a term that faults below `low`. The boundary is
// found among the doubles themselves, so the answer is just what evaluation would give.
std::optional<Wire> Lowering::where(TermId id, double low,
                                    const std::function<double(double)>& monotone, double cut) {
  const model::Range& range = pool_[id].range;
  low = std::max(low, range.low);
  if (low > range.high || std::isnan(monotone(low)) || std::isnan(monotone(range.high))) {
    return std::nullopt;
  }
  const auto holds = [&](double x) { return monotone(range.whole ? std::floor(x) : x) >= cut; };
  const bool holds_at_top = holds(range.high);
  if (holds(low) == holds_at_top) return holds_at_top ? kTrueWire : kFalseWire;
  const Wire is_high = reaches(id, numerics::first_holding(low, range.high, [&](double x) {
                                 return holds(x) == holds_at_top;
                               }));
  return holds_at_top ? is_high : negated(is_high);
}

// For an operation on one term and perhaps a constant.
std::optional<Wire> Lowering::through_one_operand(TermId id, double cut) {
  const Term& term = pool_[id];
  const std::size_t varying = pool_.is_constant(term.operands[0]) ? 1 : 0;
  if (term.operands.size() == 2 && !pool_.is_constant(term.operands[1 - varying])) {
    return std::nullopt;
  }
  const double low = pool_[term.operands[varying]].range.low;
  switch (term.op) {
    case Op::Less:
    case Op::LessEqual:
    case Op::Sum:
    case Op::RoundLevel:
    case Op::Exp:
    case Op::Log:
    case Op::Sqrt:
    case Op::Floor:
    case Op::Ceil:
    case Op::Round:
      break;
    case Op::Divide:
      if (varying == 0 || low > 0) break;
      return std::nullopt;
    case Op::Power:
    case Op::Abs:
      if (low >= 0 && pool_[term.operands[0]].range.low >= 0) break;
      return std::nullopt;
    default:
      return std::nullopt;
  }
  std::vector<double> operands;
  for (const TermId operand : term.operands) operands.push_back(pool_[operand].value);
  const auto result = [&](double x) {
    operands[varying] = x;
    return pool_.apply(term, operands);
  };
  const bool needs_sign = term.op == Op::Log || term.op == Op::Sqrt;
  return where(term.operands[varying], needs_sign ? 0 : -kInfinity, result, cut);
}

Wire Lowering::comparison(TermId id) {
  const Term& term = pool_[id];
  const TermId left = term.operands[0];
  const TermId right = term.operands[1];
  if (const auto wire = through_one_operand(id, 1)) return *wire;
  if (term.op == Op::Equal && (pool_.is_constant(left) || pool_.is_constant(right))) {
    const TermId varying = pool_.is_constant(left) ? right : left;
    const double target = pool_[varying == left ? right : left].value;
    const auto side = [&](double x) { return compare_levels(x, target); };
    const auto not_below = where(varying, -kInfinity, side, 0);
    const auto above = where(varying, -kInfinity, side, 1);
    if (not_below && above) return circuit_.all({*not_below, negated(*above)});
  }
  const auto is_plain = [&](TermId side) {
    return is_exactly_whole(pool_[side].range) && (pool_[side].op == Op::Sum || is_tabulated(side));
  };
  // A comparison passes a fault on, which a truth must not: it could not be negated.
  if (left == right || !is_plain(left) || !is_plain(right))
    return circuit_.reaches(operation_on_numbers(term), 1);
  const std::vector<Addend> gap = addends_of({{left, -1}, {right, 1}});
  const Wire is_less = circuit_.sum_reaches(gap, 0.5);
  const Wire is_at_most = circuit_.sum_reaches(gap, -0.5);
  if (term.op == Op::Equal) return circuit_.all({is_at_most, negated(is_less)});
  return term.op == Op::Less ? is_less : is_at_most;
}

Wire Lowering::product_reaches(TermId id, double cut) {
  const Term& term = pool_[id];
  std::vector<Wire> switches;
  std::vector<std::size_t> varying;
  std::vector<double> operands;  // with every switch on
  for (const TermId operand : term.operands) {
    const bool is_constant = pool_.is_constant(operand);
    if (!is_constant && pool_[operand].range.is_truth()) {
      switches.push_back(reaches(operand, 1));
    } else if (!is_constant) {
      varying.push_back(operands.size());
    }
    operands.push_back(is_constant ? pool_[operand].value : 1);
  }
  std::optional<Wire> when_on;
  if (varying.empty()) {
    when_on = pool_.apply(term, operands) >= cut ? kTrueWire : kFalseWire;
  } else if (varying.size() == 1 && !can_start_fault(term)) {
    const auto product = [&](double x) {
      operands[varying[0]] = x;
      return pool_.apply(term, operands);
    };
    when_on = where(term.operands[varying[0]], -kInfinity, product, cut);
  }
  if (!when_on) return circuit_.reaches(operation_on_numbers(term), cut);
  return circuit_.truth_choice(circuit_.all(switches), *when_on, cut <= 0 ? kTrueWire : kFalseWire);
}

}  // namespace relc::decision_diagrams
