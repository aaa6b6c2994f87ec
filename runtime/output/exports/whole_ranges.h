#pragma once

// PRISM's symbolic engines check each command and reward by itself, over the whole ranges of the
// variables. These terms pass that check. Wherever the model has a value, they have the same.

#include "runtime/model/flat/flat_model.h"

namespace relc::exports {

class WholeRanges {
 public:
  explicit WholeRanges(const model::FlatModel& model) : model_(model), pool_(*model.terms) {}

  // Without relc's checks, so that the term's range is that of its text.
  model::TermId unchecked(model::TermId term);
  // The truth of being a rate: above 0, and finite.
  model::TermId is_positive(model::TermId term);
  // These two give 0 where the term is not finite, and `weight` also where it is negative.
  model::TermId amount(model::TermId term);
  model::TermId weight(model::TermId term);
  // A state of the variable, wherever `condition` holds.
  model::TermId position(int variable, model::TermId term, model::TermId condition);

  // Whether PRISM may now pass over a state in which the model leaves a range.
  bool may_hide_fault = false;

 private:
  bool stays_in_range(model::TermId term, double last, model::TermId condition);

  const model::FlatModel& model_;
  model::TermPool& pool_;
};

}  // namespace relc::exports
