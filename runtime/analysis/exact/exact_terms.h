#pragma once

#include "runtime/analysis/exact/linear.h"
#include "runtime/model/flat/evaluator.h"
#include "runtime/model/flat/flat_model.h"

namespace relc::exact {

// The fraction that a number in a flat model stands for. Throws Inexact if that is not known.
Fraction fraction_in(const model::FlatModel& model, double value);

// Terms in one state after another. Branches are taken as the other engines take them.
class ExactTerms {
 public:
  ExactTerms(const model::FlatModel& model, std::span<const model::TermId> roots,
             std::span<const int> variables);

  void look_at(const model::State& state);
  // Of any term under the roots. Both throw Inexact where it faults.
  double plain(model::TermId term) const;
  const Fraction& operator[](model::TermId term);

 private:
  std::size_t place_of(model::TermId term) const;
  Fraction compute(model::TermId id);

  const model::FlatModel& model_;
  std::vector<model::TermId> terms_;
  model::Evaluator evaluator_;
  std::vector<std::optional<Fraction>> known_;
};

}  // namespace relc::exact
