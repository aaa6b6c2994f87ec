#include "runtime/output/exports/whole_ranges.h"

#include <cmath>

#include "runtime/model/flat/rewriting.h"
#include "runtime/model/flat/term_form.h"
#include "runtime/output/exports/cofactor.h"
#include "runtime/support/base/numbers.h"

namespace relc::exports {

using model::Op;
using model::TermId;
using model::TermPool;

namespace {

bool is_finite(const model::Range& range) {
  return !range.may_fault && std::isfinite(range.high - range.low);
}

bool is_within(const model::Range& range, double last) {
  return !range.may_fault && range.low >= 0 && range.high <= last;
}

}  // namespace

TermId WholeRanges::unchecked(TermId term) {
  if (!pool_[term].range.may_fault) return term;
  return model::rewrite(pool_, term, [&](TermId id, std::vector<TermId> operands) {
    const std::vector<TermId>& before = pool_[id].operands;
    if (const auto inner = checked_value(pool_, pool_[id]))
      return operands[std::ranges::find(before, *inner) - before.begin()];
    return pool_[id].op == Op::Fault ? TermPool::kZero : pool_.remake(id, std::move(operands));
  });
}

TermId WholeRanges::is_positive(TermId term) {
  term = unchecked(term);
  const model::Range range = pool_[term].range;
  return pool_.make(Op::And,
                    {range.low > 0 ? TermPool::kOne : pool_.make(Op::Less, {TermPool::kZero, term}),
                     is_finite(range) ? TermPool::kOne
                                      : pool_.make(Op::Less, {term, pool_.constant(kInfinity)})});
}

TermId WholeRanges::amount(TermId term) {
  term = unchecked(term);
  const model::Range range = pool_[term].range;
  if (is_finite(range)) return term;
  return pool_.if_else(is_positive(pool_.make(Op::Abs, {term})), term, TermPool::kZero);
}

TermId WholeRanges::weight(TermId term) {
  term = unchecked(term);
  const model::Range range = pool_[term].range;
  if (!is_finite(range)) return pool_.if_else(is_positive(term), term, TermPool::kZero);
  return range.low < 0 ? pool_.make(Op::Max, {TermPool::kZero, term}) : term;
}

// As in `when x < 3; set x = x + 1`. It is tried only for a term of one variable.
bool WholeRanges::stays_in_range(TermId term, double last, TermId condition) {
  constexpr model::StatePosition kMostStatesTried = 10'000;
  const std::vector<int> read = model::variables_of(pool_, {&term, 1});
  if (read.size() != 1 || model_.variables[read[0]].order->size() > kMostStatesTried) return false;
  for (model::StatePosition at = 0; at < model_.variables[read[0]].order->size(); ++at) {
    const model::Range range = pool_[cofactor(pool_, term, read[0], at)].range;
    if (!is_within(range, last) && cofactor(pool_, condition, read[0], at) != TermPool::kZero)
      return false;
  }
  return true;
}

TermId WholeRanges::position(int variable, TermId term, TermId condition) {
  term = unchecked(term);
  const model::Range range = pool_[term].range;
  const double last = model_.variables[variable].order->size() - 1;
  if (is_within(range, last) || stays_in_range(term, last, condition)) return term;
  may_hide_fault = true;
  if (!is_finite(range)) {
    const TermId is_state =
        pool_.make(Op::And, {pool_.make(Op::LessEqual, {TermPool::kZero, term}),
                             pool_.make(Op::LessEqual, {term, pool_.constant(last)})});
    return pool_.if_else(is_state, term, TermPool::kZero);
  }
  if (range.low < 0) term = pool_.make(Op::Max, {TermPool::kZero, term});
  return range.high > last ? pool_.make(Op::Min, {pool_.constant(last), term}) : term;
}

}  // namespace relc::exports
