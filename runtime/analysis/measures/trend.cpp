#include "runtime/analysis/measures/trend.h"

#include <unordered_map>

#include "runtime/model/flat/evaluator.h"
#include "runtime/model/flat/term_form.h"
#include "runtime/solvers/decision_diagrams/part_order.h"
#include "runtime/support/base/sequences.h"

namespace relc::measures {
namespace {

using model::Op;
using model::TermId;

constexpr Trend kStill = 0;
constexpr Trend kEither = kRises | kFalls;

Trend opposite(Trend trend) {
  return (trend & kRises) << 1 | (trend & kFalls) >> 1;
}

// Of `trend` times a factor in `range`.
Trend scaled_by(Trend trend, const model::Range& range) {
  return (range.high > 0 ? trend : kStill) | (range.low < 0 ? opposite(trend) : kStill);
}

class TrendFinder {
 public:
  TrendFinder(const model::FlatModel& model, std::function<bool(int)> moves, bool is_by_rank)
      : model_(model), pool_(*model.terms), moves_(std::move(moves)), is_by_rank_(is_by_rank) {}

  Trend operator()(TermId root) {
    for (const TermId id : model::reachable_terms(pool_, {&root, 1})) {
      if (known_.contains(id)) continue;
      const model::Term& term = pool_[id];
      Facts facts{from_form(term), term.op == Op::Variable ? term.detail : kNoVariable};
      for (const TermId operand : term.operands) {
        const int read = known_[operand].variable;
        if (read != kNoVariable)
          facts.variable =
              facts.variable == kNoVariable || facts.variable == read ? read : kSeveral;
      }
      // A state in which the term faults keeps its rank, so the form must not pass over it.
      const bool may_skip_fault =
          (term.op == Op::Select || term.op == Op::Power) && !checked_value(pool_, term);
      if (is_by_rank_ && term.range.may_fault && (facts.variable >= 0 || may_skip_fault))
        facts.trend = kEither;
      if (facts.trend == kEither && facts.variable >= 0)
        facts.trend = from_table(id, facts.variable);
      known_[id] = facts;
    }
    return known_[root].trend;
  }

 private:
  static constexpr int kNoVariable = -1;
  static constexpr int kSeveral = -2;
  struct Facts {
    Trend trend = kStill;
    int variable = kNoVariable;  // the only one that it reads
  };

  Trend trend(const model::Term& term, std::size_t operand) {
    return known_[term.operands[operand]].trend;
  }
  const model::Range& range(const model::Term& term, std::size_t operand) const {
    return pool_[term.operands[operand]].range;
  }

  Trend from_table(TermId id, int variable) const {
    constexpr int kMostTabled = 256;
    const model::Order& order = *model_.variables[variable].order;
    if (!order.is_finite() || (order.size() > kMostTabled && !is_by_rank_)) return kEither;
    const std::vector<double> values = values_by_rank(model_, id, variable);
    const auto step = [&](std::size_t worse, std::size_t better) {
      return (values[worse] < values[better] ? kRises : kStill) |
             (values[worse] > values[better] ? kFalls : kStill);
    };
    Trend found = kStill;
    if (is_by_rank_) {
      // Neighbours say nothing of the states on the two sides of a fault.
      for (std::size_t i = 1; i < values.size(); ++i)
        found |= std::isunordered(values[i - 1], values[i]) ? kEither : step(i - 1, i);
      return found;
    }
    const std::vector<model::StatePosition> states = decision_diagrams::rising_states(order);
    for (std::size_t worse = 0; worse < states.size(); ++worse) {
      for (std::size_t better = 0; better < states.size(); ++better) {
        if (order.below(states[worse], states[better])) found |= step(worse, better);
      }
    }
    return found;
  }

  // A branch that is a fault is never taken in a model that has an answer.
  Trend of_selection(const model::Term& term) {
    Trend branches = kStill;
    Trend steps = kStill;
    const model::Range* previous = nullptr;
    for (std::size_t i = 1; i < term.operands.size(); ++i) {
      if (pool_[term.operands[i]].op == Op::Fault) continue;
      branches |= trend(term, i);
      if (previous != nullptr && previous->high > range(term, i).low) steps |= kFalls;
      if (previous != nullptr && previous->low < range(term, i).high) steps |= kRises;
      previous = &range(term, i);
    }
    const Trend selector = trend(term, 0);
    return branches | ((steps & kRises) != 0 ? selector : kStill) |
           ((steps & kFalls) != 0 ? opposite(selector) : kStill);
  }

  Trend of_product(const model::Term& term) {
    Trend product = kStill;
    for (std::size_t i = 0; i < term.operands.size(); ++i) {
      Trend factor = trend(term, i);
      for (std::size_t other = 0; other < term.operands.size() && factor != kStill; ++other) {
        if (other != i) factor = scaled_by(factor, range(term, other));
      }
      product |= factor;
    }
    return product;
  }

  Trend from_form(const model::Term& term) {
    Trend together = kStill;
    for (std::size_t i = 0; i < term.operands.size(); ++i) together |= trend(term, i);
    switch (term.op) {
      case Op::Variable: {
        if (!moves_(term.detail)) return kStill;
        const model::Order& order = *model_.variables[term.detail].order;
        return order.is_named() ? kEither : order.is_worsening() ? kFalls : kRises;
      }
      case Op::Fault:
        return kStill;
      case Op::Not:
        return opposite(together);
      case Op::Less:
      case Op::LessEqual:
        return opposite(trend(term, 0)) | trend(term, 1);
      case Op::Select:
        return of_selection(term);
      case Op::Product:
        return of_product(term);
      case Op::Divide:
        return trend(term, 1) == kStill ? scaled_by(trend(term, 0), range(term, 1)) : kEither;
      case Op::Power:
        if (trend(term, 1) == kStill && range(term, 0).low >= 0)
          return scaled_by(trend(term, 0), range(term, 1));
        return together == kStill ? kStill : kEither;
      case Op::Equal:
      case Op::Mod:
      case Op::Choose:
      case Op::Abs:
      case Op::Gamma:
        return together == kStill ? kStill : kEither;
      default:
        return together;
    }
  }

  const model::FlatModel& model_;
  const model::TermPool& pool_;
  std::function<bool(int)> moves_;
  bool is_by_rank_;
  std::unordered_map<TermId, Facts> known_;
};

}  // namespace

bool falls_with_wear(const model::FlatModel& model, TermId term,
                     const std::function<bool(int)>& moves) {
  return (TrendFinder(model, moves, false)(term) & kFalls) == 0;
}

std::function<Trend(TermId)> trends_by_rank(const model::FlatModel& model) {
  const auto all_move = [](int) { return true; };
  return TrendFinder(model, all_move, true);
}

std::vector<double> values_by_rank(const model::FlatModel& model, TermId term, int variable) {
  model::Evaluator evaluator(*model.terms, {&term, 1}, {&variable, 1});
  const auto states = decision_diagrams::rising_states(*model.variables[variable].order);
  return mapped<double>(states, [&](const model::StatePosition& position) {
    evaluator.run(std::span(&position, 1));
    return evaluator[0];
  });
}

}  // namespace relc::measures
