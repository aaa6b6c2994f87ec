#include "runtime/model/flat/term_form.h"

#include <cmath>

#include "runtime/support/base/numbers.h"

namespace relc::model {

bool Threshold::holds(double value) const {
  return !std::isnan(value) && (compare_levels(value, bound) >= (is_strict ? 1 : 0)) != is_negated;
}

std::size_t Threshold::deciding_count() const {
  std::size_t count = 0;
  while (holds(static_cast<double>(count)) == is_negated) ++count;
  return count;
}

std::optional<std::pair<TermId, Threshold>> as_threshold(const TermPool& pool, const Term& term,
                                                         bool is_negated) {
  if (term.op != Op::Less && term.op != Op::LessEqual) return std::nullopt;
  const bool is_strict = term.op == Op::Less;
  const TermId left = term.operands[0];
  const TermId right = term.operands[1];
  if (pool.is_constant(left)) return {{right, {pool[left].value, is_strict, is_negated}}};
  if (pool.is_constant(right)) return {{left, {pool[right].value, !is_strict, !is_negated}}};
  return std::nullopt;
}

std::optional<TermId> checked_value(const TermPool& pool, const Term& term) {
  if (term.op != Op::Select) return std::nullopt;
  std::optional<TermId> value;
  for (const TermId branch : std::span(term.operands).subspan(1)) {
    if (pool[branch].op == Op::Fault) continue;
    if (value && value != branch) return std::nullopt;
    value = branch;
  }
  return value;
}

int SoleVariables::of(TermId term) {
  while (by_term_.size() <= term) {
    const Term& next = pool_[by_term_.size()];
    int sole = next.op == Op::Variable ? next.detail : kNone;
    for (const TermId operand : next.operands) {
      const int inner = by_term_[operand];
      if (inner != kNone && inner != sole) sole = sole == kNone ? inner : kSeveral;
    }
    by_term_.push_back(sole);
  }
  return by_term_[term];
}

}  // namespace relc::model
