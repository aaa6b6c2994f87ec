#include "runtime/analysis/importance/theorems.h"

#include <fmt/core.h>

namespace relc::importance {
namespace {

using decision_diagrams::MinimalVectors;
using decision_diagrams::Odds;
using decision_diagrams::Sensitivity;

Odds odds_of_marked(const std::vector<double>& chances, const std::vector<bool>& marked) {
  Odds odds{0, 0};
  for (std::size_t state = 0; state < chances.size(); ++state) {
    (marked[state] ? odds.yes : odds.no) += chances[state];
  }
  return odds;
}

long double chance_of_outcome(const decision_diagrams::Margins& margins, bool working) {
  return working ? margins.above_least : margins.below_most;
}

}  // namespace

Theorems::Theorems(Study& study, Threshold threshold, const PartChances& chances,
                   std::uint64_t most_steps)
    : study_(study),
      threshold_(threshold),
      chances_(chances),
      most_steps_(most_steps),
      function_(study.monotone(threshold)) {}

Method Theorems::method() const {
  return sensitivity_method(function_->diagram());
}

// The system works only if each part would let it with all the others at their best. This is part
// (iii) of the theorem, which is never looser than (i) or (ii).
Odds Theorems::postelnicu(bool working) const {
  PartChances extremes;
  for (int part = 0; part < std::ssize(chances_); ++part) {
    const model::Order& order = study_.order(part);
    const auto state = working ? order.best() : order.worst();
    if (!state && function_->diagram().place_of_factor(part)) {
      throw FailedHypothesis{[name = study_.model().variables[part].name, working] {
        return fmt::format("`{}` has no single {} state", name, working ? "best" : "worst");
      }};
    }
    extremes.emplace_back(order.size())[state.value_or(0)] = 1;
  }
  Sensitivity alone(function_->diagram(), extremes, study_.limits());
  Odds all;
  for (int part = 0; part < std::ssize(chances_); ++part) {
    std::vector<bool> allows(chances_[part].size());
    for (std::size_t state = 0; state < allows.size(); ++state) {
      allows[state] = chance_of_outcome(alone.given(part, state), working) > 0;
    }
    all = both(all, odds_of_marked(chances_[part], allows));
  }
  return all;
}

// The system works only if some part is at the level, and fails only if some part is not.
Odds Theorems::series_parallel(bool working) const {
  Odds none;
  PartChances hardest;  // the states that would most favour the outcome all the same
  std::vector<TermId> conditions;
  for (int part = 0; part < std::ssize(chances_); ++part) {
    std::vector<bool> is_against = up_states(study_, part, threshold_);
    if (working) is_against.flip();
    none = both(none, odds_of_marked(chances_[part], is_against));
    const std::vector<StatePosition> states =
        extreme_states(study_.order(part), is_against, working);
    if (states.empty()) return {1, 0};
    hardest.emplace_back(is_against.size());
    for (const StatePosition state : states) hardest.back()[state] = 1;
    conditions.push_back(is_among(study_, part, is_against));
  }
  const Sensitivity test(function_->diagram(), hardest, study_.limits());
  if (chance_of_outcome(test.chances(), working) == 0) return none.opposite();
  throw FailedHypothesis{[&study = study_, works = function_->term(), conditions,
                          working]() mutable {
    conditions.push_back(working ? works : study.terms().make(model::Op::Not, {works}));
    const auto state = decision_diagrams::state_where(
        study.model(), study.terms().make(model::Op::And, conditions), study.limits());
    return fmt::format("`{}` {} where {}, though {} part is at the level", study.model().name,
                       working ? "works" : "fails", study.describe(state.value_or(model::State())),
                       working ? "no" : "every");
  }};
}

const MinimalVectors& Theorems::vectors(bool working) {
  bool& is_too_costly = is_too_costly_[working ? 1 : 0];
  if (is_too_costly) throw decision_diagrams::WorkMeter::OverBudget{};
  is_too_costly = true;
  const MinimalVectors& found =
      working ? function_->paths(most_steps_) : function_->cuts(most_steps_);
  is_too_costly = false;
  return found;
}

// Independent parts are associated only as far as their states form chains.
const MinimalVectors& Theorems::associated_vectors(bool working) {
  const MinimalVectors& found = vectors(working);
  const auto unrelated = found.unrelated_entries();
  if (!unrelated) return found;
  throw FailedHypothesis{[&study = study_, entries = *unrelated, working] {
    const int part = entries.first.part;
    return fmt::format(
        "the minimal {} hold `{}` at {} and at {}, of which neither is the worse, so they are not "
        "associated",
        working ? "paths" : "cuts", study.model().variables[part].name,
        study.order(part).state_name(entries.first.state),
        study.order(part).state_name(entries.second.state));
  }};
}

Mean Theorems::bonferroni(bool paths, bool upper) {
  const MinimalVectors& found = vectors(paths);
  const auto singles = static_cast<double>(found.sets().total_chance(found.item_odds(chances_)));
  double pairs = 0;
  if (upper != paths) {
    const auto total = found.total_of_pairs(chances_, most_steps_ / 4);
    if (!total) throw decision_diagrams::WorkMeter::OverBudget{};
    pairs = static_cast<double>(*total);
  }
  if (std::isinf(singles + pairs)) {
    throw FailedHypothesis{[] { return std::string("its sums are beyond the largest number"); }};
  }
  return paths ? Mean{singles, pairs} : Mean{1 + pairs, singles};
}

Mean Theorems::bound(Theorem theorem, bool upper) {
  if (theorem == Theorem::BonferroniPaths || theorem == Theorem::BonferroniCuts) {
    return bonferroni(theorem == Theorem::BonferroniPaths, upper);
  }
  Odds most;  // of working for an upper bound, and of failure for a lower
  if (theorem == Theorem::Postelnicu) {
    most = postelnicu(upper);
  } else if (theorem == Theorem::SeriesParallel) {
    most = series_parallel(upper);
  } else if (theorem == Theorem::MaxMin) {
    const MinimalVectors& others = vectors(!upper);
    most = others.sets().greatest_chance(others.item_odds(chances_)).opposite();
  } else if (theorem == Theorem::Modular) {
    most = associated_vectors(upper).any_by_modules(chances_);
  } else {
    const MinimalVectors& own = associated_vectors(upper);
    decision_diagrams::WorkMeter meter(study_.limits());
    most = own.sets().any_if_independent(own.item_odds(chances_), meter);
  }
  return {narrowed(std::min(1.0L, upper ? most.yes : most.no))};
}

}  // namespace relc::importance
