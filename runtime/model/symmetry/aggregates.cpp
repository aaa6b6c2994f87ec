#include "runtime/model/symmetry/aggregates.h"

#include <cmath>

namespace relc::symmetry {
namespace {

struct Operand {
  TermId value;
  TermId times;
};

// The greatest of the candidates that k operands reach.
TermId kth_largest_of(TermPool& pool, const model::Term& original,
                      const std::vector<Operand>& operands) {
  const model::Range& range = original.range;
  std::vector<TermId> candidates;
  if (range.whole && range.high - range.low < static_cast<double>(operands.size())) {
    for (int step = 1; range.low + step <= range.high; ++step)
      candidates.push_back(pool.constant(range.low + step));
  } else {
    for (const Operand& operand : operands) candidates.push_back(operand.value);
  }
  const TermId least = pool.bound_of(range, false);
  std::vector<TermId> reached{least};
  for (const TermId candidate : candidates) {
    std::vector<TermId> reaching;
    reaching.reserve(operands.size());
    for (const auto& [value, times] : operands)
      reaching.push_back(
          pool.if_else(pool.make(Op::LessEqual, {candidate, value}), times, TermPool::kZero));
    const TermId is_enough = pool.make(
        Op::LessEqual, {pool.constant(original.detail), pool.make(Op::Sum, std::move(reaching))});
    reached.push_back(pool.if_else(is_enough, candidate, least));
  }
  return pool.make(Op::Max, std::move(reached));
}

// A value that changes nothing.
TermId idle_value(TermPool& pool, const model::Term& original) {
  switch (original.op) {
    case Op::Sum:
    case Op::Or:
      return TermPool::kZero;
    case Op::Product:
    case Op::And:
      return TermPool::kOne;
    default:
      return pool.bound_of(original.range, original.op == Op::Min);
  }
}

}  // namespace

TermId aggregate_of(TermPool& pool, const model::Term& original, const Multiset& operands) {
  const Op op = original.op;
  const bool counts_times = op == Op::Sum || op == Op::Product || op == Op::KthLargest;
  std::vector<Operand> listed;
  std::vector<TermId> folded;
  for (const auto& [value, counts] : operands) {
    const TermId times = pool.make(Op::Sum, counts);
    const model::Range range = pool[value].range;
    const bool is_harmless =
        counts_times && !range.may_fault && std::isfinite(range.high - range.low);
    const TermId safe = is_harmless ? value
                                    : pool.if_else(pool.make(Op::Less, {TermPool::kZero, times}),
                                                   value, idle_value(pool, original));
    listed.push_back({safe, times});
    folded.push_back(!counts_times || times == TermPool::kOne
                         ? safe
                         : pool.make(op == Op::Product ? Op::Power : Op::Product, {safe, times}));
  }
  const TermId result = op == Op::KthLargest ? kth_largest_of(pool, original, listed)
                                             : pool.make(op, std::move(folded));
  // The counts add up to the number of copies, which interval arithmetic does not know.
  const model::Range found = pool[result].range;
  const TermId capped = found.high > original.range.high && original.range.whole
                            ? pool.make(Op::Min, {result, pool.constant(original.range.high)})
                            : result;
  return found.low < original.range.low && original.range.whole
             ? pool.make(Op::Max, {capped, pool.constant(original.range.low)})
             : capped;
}

}  // namespace relc::symmetry
