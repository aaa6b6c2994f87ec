#include "runtime/model/flat/exact_evaluator.h"

#include <algorithm>
#include <cmath>

namespace relc::model {

void ExactEvaluator<Rational>::run(std::span<const StatePosition> state) {
  Evaluator::run(state);
  numbers_.assign(terms_.size(), std::nullopt);
}

const Rational& ExactEvaluator<Rational>::number_in(std::uint32_t place) const {
  std::optional<Rational>& known = numbers_[place];
  return known ? *known : known.emplace(compute(place));
}

Rational ExactEvaluator<Rational>::compute(std::uint32_t place) const {
  const Term& term = (*pool_)[terms_[place]];
  const double value = registers_[place];
  if (!std::isfinite(value)) throw Inexact();
  if (term.op == Op::Constant) return rational_of(*pool_->exact(terms_[place]));
  if (term.range.whole && std::abs(value) <= 0x1p53) return value;
  if (term.op == Op::Select) {
    const auto branch = static_cast<std::size_t>(registers_[register_of(term.operands[0])]);
    return number_in(register_of(term.operands[1 + branch]));
  }
  std::vector<Rational> operands;
  for (const TermId operand : term.operands) {
    const std::uint32_t own = register_of(operand);
    const bool is_idle = (term.op == Op::Min || term.op == Op::Max) && std::isinf(registers_[own]);
    if (!is_idle) operands.push_back(number_in(own));
  }
  if (operands.empty()) throw Inexact();
  return rational_result(term.op, operands, value);
}

ExactEvaluator<Dual>::ExactEvaluator(const TermPool& pool, std::span<const TermId> roots,
                                     std::span<const int> variables)
    : Evaluator(pool, roots, variables), moves_(terms_.size()), read_(terms_.size()) {
  for (std::size_t place = 0; place < terms_.size(); ++place) {
    const Term& term = pool[terms_[place]];
    if (term.range.whole) continue;
    bool moves = term.op == Op::Constant && pool.exact(terms_[place])->has_params;
    for (const TermId operand : term.operands)
      moves |= moves_[read_[place].emplace_back(register_of(operand))] != 0;
    moves_[place] = moves ? 1 : 0;
  }
}

Dual ExactEvaluator<Dual>::number(std::size_t root) const {
  Dual found = (*this)[root];
  if (!std::isfinite(found.value)) throw Inexact();
  add_slopes(root_registers_[root], 1, found);
  if (found.value == 0 && !found.slopes.empty()) throw Inexact();
  return found;
}

// The chain rule, from the root down.
void ExactEvaluator<Dual>::add_slopes(std::uint32_t place, double scale, Dual& sum) const {
  if (moves_[place] == 0 || scale == 0) return;
  const std::vector<std::uint32_t>& read = read_[place];
  const double value = registers_[place];
  const double a = read.empty() ? 0 : registers_[read.front()];
  const double b = read.empty() ? 0 : registers_[read.back()];
  switch ((*pool_)[terms_[place]].op) {
    case Op::Constant:
      return sum.slopes.push_back({terms_[place], scale});
    case Op::Select:
      return add_slopes(read[1 + static_cast<std::size_t>(a)], scale, sum);
    case Op::Sum:
    case Op::RoundLevel:
      for (const std::uint32_t operand : read) add_slopes(operand, scale, sum);
      return;
    case Op::Product:
      for (std::size_t i = 0; i < read.size(); ++i) {
        double others = scale;
        for (std::size_t k = 0; k < read.size(); ++k) others *= k == i ? 1 : registers_[read[k]];
        add_slopes(read[i], others, sum);
      }
      return;
    case Op::Divide:
      add_slopes(read[0], scale / b, sum);
      return add_slopes(read[1], -scale * value / b, sum);
    case Op::Power:
      add_slopes(read[0], b == 0 ? 0 : scale * b * std::pow(a, b - 1), sum);
      return add_slopes(read[1], value == 0 ? 0 : scale * value * std::log(a), sum);
    case Op::Exp:
      return add_slopes(read[0], scale * value, sum);
    case Op::Log:
      return add_slopes(read[0], scale / a, sum);
    case Op::Sqrt:
      return add_slopes(read[0], scale / (2 * value), sum);
    case Op::Min:
    case Op::Max:
    case Op::KthLargest:
      return add_picked(place, scale, sum);
    default:
      throw Inexact();
  }
}

void ExactEvaluator<Dual>::add_picked(std::uint32_t place, double scale, Dual& sum) const {
  int picked = 0;
  const std::size_t before = sum.slopes.size();
  for (const std::uint32_t operand : read_[place]) {
    if (registers_[operand] != registers_[place]) continue;
    ++picked;
    add_slopes(operand, scale, sum);
  }
  if (picked > 1 && sum.slopes.size() > before) throw Inexact();
}

}  // namespace relc::model
