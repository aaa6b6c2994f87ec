#include "runtime/model/flat/exact_evaluator.h"

#include <cmath>

namespace relc::model {

void ExactEvaluator::run(std::span<const StatePosition> state) {
  Evaluator::run(state);
  fractions_.assign(terms_.size(), std::nullopt);
}

const Fraction& ExactEvaluator::fraction_in(std::uint32_t place) const {
  std::optional<Fraction>& known = fractions_[place];
  if (!known) known = compute(place);
  if (!known) throw Inexact();
  return *known;
}

std::optional<Fraction> ExactEvaluator::compute(std::uint32_t place) const {
  const Term& term = (*pool_)[terms_[place]];
  const double value = registers_[place];
  if (!std::isfinite(value)) return std::nullopt;
  if (term.op == Op::Constant) return pool_->exact(terms_[place])->fraction;
  if (term.range.whole && std::abs(value) <= 0x1p53) return Fraction(value);
  if (term.op == Op::Select) {
    const auto branch = static_cast<std::size_t>(registers_[register_of(term.operands[0])]);
    return fraction_in(register_of(term.operands[1 + branch]));
  }
  std::vector<Fraction> operands;
  for (const TermId operand : term.operands) {
    const std::uint32_t own = register_of(operand);
    const bool is_idle = (term.op == Op::Min || term.op == Op::Max) && std::isinf(registers_[own]);
    if (!is_idle) operands.push_back(fraction_in(own));
  }
  return operands.empty() ? std::nullopt : exact_result(term.op, operands, value);
}

}  // namespace relc::model
