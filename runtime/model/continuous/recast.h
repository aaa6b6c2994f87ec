#pragma once

// Models in which continuous parts have given way to simpler ones.

#include "runtime/model/continuous/terms.h"
#include "runtime/support/base/limits.h"

namespace relc::continuous {

struct Recast {
  model::FlatModel model;
  // From the terms of the old variables to those that now give their levels.
  std::unordered_map<TermId, TermId> levels;
  Method method{.kind = ErrorKind::Bound};  // behind the new parts' chances

  // A term of the old model, in the new one.
  TermId image_of(TermId term) const;
};

// The same model, with a pool of its own that later terms do not burden the original with.
model::FlatModel detached(model::FlatModel model);

// Each variable of `cuts` gets a state for each stretch between its cuts, and one for each atom.
Recast into_cells(model::FlatModel model, const Cuts& cuts);

// Each continuous variable is rounded to one of the ends of `count` equal steps.
enum class Rounding { Down, Up };
Recast into_steps(model::FlatModel model, int count, Rounding rounding);

// A weighted sum of parts that `term` reads nowhere else becomes one part, whose law is the
// convolution of theirs. Gives the new term; nothing if there is no such sum.
std::optional<std::pair<model::FlatModel, TermId>> with_sums_merged(model::FlatModel model,
                                                                    TermId term,
                                                                    const Limits& limits);

}  // namespace relc::continuous
