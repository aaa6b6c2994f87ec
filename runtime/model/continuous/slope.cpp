// Forward differentiation of a term.

#include <algorithm>

#include "runtime/model/continuous/terms.h"

namespace relc::continuous {
namespace {

using model::TermPool;

class Differentiator {
 public:
  Differentiator(TermPool& pool, TermId variable, double level) : pool_(pool) {
    const TermId fixed = pool.constant(level);
    known_[variable] = {fixed, TermPool::kOne, fixed};
  }

  std::optional<TermId> slope_of(TermId root) {
    for (const TermId id : model::reachable_terms(pool_, {&root, 1})) {
      if (known_.contains(id)) continue;
      const model::Term term = pool_[id];
      std::vector<Jet> operands;
      std::vector<TermId> values;
      for (const TermId operand : term.operands) {
        operands.push_back(known_[operand]);
        values.push_back(operands.back().value);
      }
      Jet jet{pool_.remake(id, values)};
      jet.where_moving = jet.value;
      const auto moving = std::ranges::count_if(operands, &Jet::moves);
      jet.may_jump = std::ranges::any_of(operands, &Jet::may_jump);
      if (moving > 0 || jet.may_jump) differentiate(id, term, operands, moving == 1, jet);
      known_[id] = jet;
    }
    return known_[root].may_jump ? std::nullopt : std::optional(known_[root].slope);
  }

 private:
  struct Jet {
    TermId value = 0;
    TermId slope = TermPool::kZero;
    // Its value wherever the slope is not 0. The least of many parts moves only while it equals
    // the part that moves, and knowing so keeps the slope a function of comparisons.
    TermId where_moving = 0;
    bool may_jump = false;

    bool moves() const { return slope != TermPool::kZero; }
  };

  TermId times(TermId a, TermId b) { return pool_.make(Op::Product, {a, b}); }
  TermId over(TermId a, TermId b) { return pool_.make(Op::Divide, {a, b}); }

  void differentiate(TermId id, const model::Term& term, const std::vector<Jet>& operands,
                     bool is_alone, Jet& jet) {
    if (term.op == Op::Select) return differentiate_choice(term, operands, jet);
    std::vector<TermId> at;
    at.reserve(operands.size());
    for (const Jet& operand : operands)
      at.push_back(is_alone && operand.moves() ? operand.where_moving : operand.value);
    const bool is_order_statistic = term.op == Op::Min || term.op == Op::Max ||
                                    term.op == Op::KthLargest || term.op == Op::Connected;
    if (is_alone && !is_order_statistic) jet.where_moving = pool_.remake(id, at);
    std::vector<TermId> parts;
    for (std::size_t i = 0; i < operands.size(); ++i) {
      if (!operands[i].moves()) continue;
      if (is_order_statistic) {
        const TermId decides = pool_.make(Op::Equal, {jet.value, operands[i].where_moving});
        const bool is_same = !jet.moves() || jet.where_moving == operands[i].where_moving;
        jet.where_moving = is_same ? operands[i].where_moving : jet.value;
        jet.slope =
            pool_.if_else(pool_.make(Op::And, {decides, differs_from_zero(operands[i].slope)}),
                          operands[i].slope, jet.slope);
      } else if (const auto factor = partial(term.op, at, i, jet.where_moving)) {
        parts.push_back(times(*factor, operands[i].slope));
      } else {
        jet.may_jump = true;
      }
    }
    if (!is_order_statistic) jet.slope = pool_.make(Op::Sum, std::move(parts));
  }

  TermId differs_from_zero(TermId term) {
    return pool_.make(Op::Not, {pool_.make(Op::Equal, {term, TermPool::kZero})});
  }

  // A check that only guards against a fault makes no jump.
  void differentiate_choice(const model::Term& term, const std::vector<Jet>& operands, Jet& jet) {
    std::vector<TermId> slopes{operands[0].value};
    std::vector<Jet> branches;
    for (std::size_t i = 1; i < operands.size(); ++i) {
      slopes.push_back(operands[i].slope);
      if (pool_[term.operands[i]].op != Op::Fault) branches.push_back(operands[i]);
    }
    if (branches.size() == 1) {
      jet = {jet.value, branches[0].slope, branches[0].where_moving, branches[0].may_jump};
    } else {
      jet.slope = pool_.make(Op::Select, std::move(slopes));
    }
  }

  std::optional<TermId> partial(Op op, std::vector<TermId> at, std::size_t i, TermId value) {
    const TermId minus_one = pool_.constant(-1);
    switch (op) {
      case Op::Sum:
      case Op::RoundLevel:
        return TermPool::kOne;
      case Op::Product:
        at[i] = TermPool::kOne;
        return pool_.make(Op::Product, std::move(at));
      case Op::Divide:
        return over(i == 0 ? TermPool::kOne : times(minus_one, value), at[1]);
      case Op::Power:
        if (i == 1) return times(value, pool_.make(Op::Log, {at[0]}));
        return times(at[1],
                     pool_.make(Op::Power, {at[0], pool_.make(Op::Sum, {at[1], minus_one})}));
      case Op::Exp:
        return value;
      case Op::Log:
        return over(TermPool::kOne, at[0]);
      case Op::Sqrt:
        return over(pool_.constant(0.5), value);
      case Op::Abs:
        return pool_.if_else(pool_.make(Op::Less, {at[0], TermPool::kZero}), minus_one,
                             TermPool::kOne);
      default:
        return std::nullopt;
    }
  }

  TermPool& pool_;
  std::unordered_map<TermId, Jet> known_;
};

}  // namespace

std::optional<TermId> slope_at(const model::FlatModel& model, TermId term, int variable,
                               double level) {
  return Differentiator(*model.terms, model.variables[variable].term, level).slope_of(term);
}

}  // namespace relc::continuous
