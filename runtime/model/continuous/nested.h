#pragma once

// The mean of a function of a few continuous parts, by one adaptive quadrature inside another. For
// a truth that is monotone in some part, the innermost is replaced by the one level at which the
// truth changes.

#include "runtime/model/continuous/level_law.h"
#include "runtime/model/continuous/terms.h"
#include "runtime/support/base/limits.h"

namespace relc::continuous {

// What is known of how a term goes with the levels.
struct Trends {
  std::optional<int> monotone_in;  // only for a truth
  bool is_monotone_in_each = false;
};

// The term reads continuous parts only. Where the tolerance
// would cost too much, the error says what was reached. Nothing if no estimate could be had.
std::optional<Integral> nested_mean(const model::FlatModel& model, TermId term,
                                    const Trends& trends, double tolerance, const Limits& limits);

LevelLaw law_of(const model::Variable& variable);

}  // namespace relc::continuous
