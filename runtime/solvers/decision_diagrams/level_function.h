#pragma once

#include <optional>
#include <vector>

#include "runtime/model/flat/term.h"

namespace relc::decision_diagrams {

// A term that reads the state only through one of its subterms, as a utility reads the level.
class LevelFunction {
 public:
  // None if `term` also reads the state in some other way. The pool outlives the result.
  static std::optional<LevelFunction> of(const model::TermPool& pool, model::TermId term,
                                         model::TermId level);
  // For the innermost such subterm that picks its value from among several operands.
  static std::optional<LevelFunction> of_picked_level(const model::TermPool& pool,
                                                      model::TermId term);

  model::TermId level() const { return level_; }
  // NaN for a fault.
  double operator()(double level) const;

 private:
  const model::TermPool* pool_ = nullptr;
  model::TermId level_ = 0;
  std::vector<model::TermId> terms_;  // rising: the level, and all from it up
};

}  // namespace relc::decision_diagrams
