#include "runtime/analysis/exact/exact_terms.h"

#include <algorithm>
#include <cmath>

#include "runtime/model/flat/exact_values.h"

namespace relc::exact {

Fraction fraction_in(const model::FlatModel& model, double value) {
  const auto fraction =
      model.terms->exact_values ? model.terms->exact_values->find(value) : std::nullopt;
  if (!fraction) throw Inexact();
  return *fraction;
}

ExactTerms::ExactTerms(const model::FlatModel& model, std::span<const model::TermId> roots,
                       std::span<const int> variables)
    : model_(model),
      terms_(model::reachable_terms(*model.terms, roots)),
      evaluator_(*model.terms, terms_, variables) {}

void ExactTerms::look_at(const model::State& state) {
  evaluator_.run(state);
  known_.assign(terms_.size(), std::nullopt);
}

std::size_t ExactTerms::place_of(model::TermId term) const {
  return std::lower_bound(terms_.begin(), terms_.end(), term) - terms_.begin();
}

double ExactTerms::plain(model::TermId term) const {
  const double value = evaluator_[place_of(term)];
  if (!std::isfinite(value)) throw Inexact();
  return value;
}

const Fraction& ExactTerms::operator[](model::TermId term) {
  std::optional<Fraction>& known = known_[place_of(term)];
  return known ? *known : known.emplace(compute(term));
}

Fraction ExactTerms::compute(model::TermId id) {
  const model::Term& term = (*model_.terms)[id];
  const double value = plain(id);
  if (term.op == model::Op::Constant || (term.range.whole && std::abs(value) <= 0x1p53))
    return fraction_in(model_, value);
  if (term.op == model::Op::Select)
    return (*this)[term.operands[1 + static_cast<std::size_t>(plain(term.operands[0]))]];
  Fractions operands;
  for (const model::TermId operand : term.operands) operands.push_back((*this)[operand]);
  const auto result =
      operands.empty() ? std::nullopt : model::exact_result(term.op, operands, value);
  if (!result) throw Inexact();
  return *result;
}

}  // namespace relc::exact
