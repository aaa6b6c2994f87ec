// The operations that PRISM lacks, in terms of those that it has.

#include <cmath>

#include "runtime/output/exports/cofactor.h"
#include "runtime/output/exports/prism_terms.h"

namespace relc::exports {

model::TermId PrismTerms::rewritten(model::TermId id) {
  using model::Op;
  using model::TermId;
  const model::Term term = pool_[id];
  const TermId x = term.operands[0];
  const auto minus = [&](TermId one) { return pool_.make(Op::Product, {pool_.constant(-1), one}); };
  const auto nearest = [&](TermId one) {
    return pool_.make(Op::Floor, {pool_.make(Op::Sum, {one, pool_.constant(0.5)})});
  };
  // Whether k of the operands reach a bound.
  const auto is_reached = [&](TermId bound) {
    std::vector<TermId> votes;
    for (const TermId operand : term.operands) {
      const bool is_own_vote = bound == model::TermPool::kOne && pool_[operand].range.is_truth();
      votes.push_back(is_own_vote ? operand : pool_.make(Op::LessEqual, {bound, operand}));
    }
    return pool_.make(Op::LessEqual, {pool_.constant(term.detail), pool_.make(Op::Sum, votes)});
  };
  switch (term.op) {
    case Op::Exp:
      return pool_.make(Op::Power, {pool_.constant(std::exp(1.0)), x});
    case Op::Sqrt:
      return pool_.make(Op::Power, {x, pool_.constant(0.5)});
    case Op::Abs:
      return pool_.make(Op::Max, {x, minus(x)});
    case Op::Round:
      return pool_[x].range.low >= 0
                 ? nearest(x)
                 : pool_.if_else(pool_.make(Op::Less, {x, model::TermPool::kZero}),
                                 minus(nearest(minus(x))), nearest(x));
    case Op::KthLargest: {
      if (term.range.is_truth()) return is_reached(model::TermPool::kOne);
      std::vector<TermId> candidates;
      const TermId least = pool_.make(Op::Min, term.operands);
      candidates.reserve(term.operands.size());
      for (const TermId operand : term.operands)
        candidates.push_back(pool_.if_else(is_reached(operand), operand, least));
      return pool_.make(Op::Max, candidates);
    }
    case Op::Mod:
      if (!pool_[x].range.whole || !pool_[term.operands[1]].range.whole) break;
      return pool_.make(
          Op::Sum,
          {x, minus(pool_.make(Op::Product,
                               {term.operands[1],
                                pool_.make(Op::Floor, {pool_.make(Op::Divide, term.operands)})}))});
    default:
      break;
  }
  return by_cases(id);
}

model::TermId PrismTerms::by_cases(model::TermId id) {
  constexpr std::size_t kLargestTable = 100'000;
  const std::vector<int> variables = model::variables_of(pool_, {&id, 1});
  if (variables.empty()) return model::TermPool::kZero;  // a fault
  const model::Variable& variable = model_.variables[variables.front()];
  case_count_ += variable.order->size();
  if (case_count_ > kLargestTable) {
    throw LimitError("an expression of this model has too many cases to be written for PRISM",
                     "PRISM has no `connected`, `choose` or `factorial`, so each becomes a table");
  }
  std::vector<model::TermId> table{variable.term};
  for (model::StatePosition position = 0; position < variable.order->size(); ++position)
    table.push_back(cofactor(pool_, id, variables.front(), position));
  return pool_.make(model::Op::Select, std::move(table));
}

}  // namespace relc::exports
