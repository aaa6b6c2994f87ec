#include "runtime/solvers/decision_diagrams/level_function.h"

#include <algorithm>
#include <set>

namespace relc::decision_diagrams {
namespace {

using model::Op;
using model::TermId;

// Takes out the latest term, and puts in those that its value depends on.
const model::Term& open_latest(const model::TermPool& pool, std::set<TermId>& waiting) {
  const model::Term& term = pool[waiting.extract(std::prev(waiting.end())).value()];
  for (const TermId operand : term.operands) {
    if (!pool.is_constant(operand) && term.op != Op::Fault) waiting.insert(operand);
  }
  return term;
}

}  // namespace

std::optional<LevelFunction> LevelFunction::of(const model::TermPool& pool, TermId term,
                                               TermId level) {
  LevelFunction function;
  function.pool_ = &pool;
  function.level_ = level;
  for (std::set<TermId> waiting{term}; !waiting.empty();) {
    function.terms_.push_back(*waiting.rbegin());
    if (function.terms_.back() == level) {
      waiting.erase(level);
    } else if (open_latest(pool, waiting).op == Op::Variable) {
      return std::nullopt;
    }
  }
  std::ranges::reverse(function.terms_);
  return function;
}

std::optional<LevelFunction> LevelFunction::of_picked_level(const model::TermPool& pool,
                                                            TermId term) {
  std::optional<TermId> innermost;
  for (std::set<TermId> waiting{term}; !waiting.empty();) {
    const TermId id = *waiting.rbegin();
    const bool is_alone = waiting.size() == 1;
    const Op op = open_latest(pool, waiting).op;
    if (op == Op::Variable) break;
    const bool picks =
        op == Op::Min || op == Op::Max || op == Op::KthLargest || op == Op::Connected;
    if (is_alone && picks && waiting.size() > 1) innermost = id;
  }
  return innermost ? of(pool, term, *innermost) : std::nullopt;
}

double LevelFunction::operator()(double level) const {
  std::vector<double> values;
  std::vector<double> operands;
  for (const TermId id : terms_) {
    const model::Term& term = (*pool_)[id];
    operands.clear();
    for (std::size_t i = 0; id != level_ && term.op != Op::Fault && i < term.operands.size(); ++i) {
      const TermId operand = term.operands[i];
      operands.push_back(pool_->is_constant(operand)
                             ? (*pool_)[operand].value
                             : values[std::ranges::lower_bound(terms_, operand) - terms_.begin()]);
    }
    values.push_back(id == level_ ? level : pool_->apply(term, operands));
  }
  return values.back();
}

}  // namespace relc::decision_diagrams
