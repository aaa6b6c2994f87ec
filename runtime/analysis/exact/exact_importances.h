#pragma once

// The quantities of importance/importance.h in rational arithmetic, from the same diagram.

#include "runtime/analysis/exact/exact_measures.h"
#include "runtime/analysis/importance/importance.h"

namespace relc::exact {

// By part, and by the position of a state.
using PartChances = std::vector<Rationals>;

PartChances part_chances(const Question& question);

// What the state of each part does to the mean of a term.
class PartEffects {
 public:
  PartEffects(importance::Study& study, model::TermId term, PartChances chances);

  Rational mean() const { return mean_by_diagram(function_->diagram().whole(), chances_); }
  Rational given(int part, model::StatePosition state);
  // Its best or worst state; of several, the one that makes most difference.
  model::StatePosition extreme(int part, bool best);
  Rational chance_up_to(int part, model::StatePosition limit) const;

 private:
  importance::FunctionPtr function_;
  std::vector<model::OrderPtr> orders_;
  PartChances chances_;
};

// The truth that a part is in the state `limit` or in one below it in `order`.
model::TermId is_at_most(const importance::Study& study, int part, const model::Order& order,
                         model::StatePosition limit);

// The chance that one of `cuts` has occurred which holds the part at `state` or, by default, below
// its best.
Rational chance_of_holding(importance::Study& study, const std::vector<model::State>& cuts,
                           const PartChances& chances, int part,
                           std::optional<model::StatePosition> state);

// For a sum of products with whole coefficients and at most one chance from each part, which is a
// whole multiple of 1 over the product of the parts' denominators: that multiple, if `error` leaves
// room for only one near `value`. It serves the sums over more cuts than can be listed.
Rational only_multiple_near(double value, double error, const PartChances& chances);

}  // namespace relc::exact
