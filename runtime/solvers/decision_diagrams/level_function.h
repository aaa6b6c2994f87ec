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
  // For the innermost such subterm that is a sum of several.
  static std::optional<LevelFunction> of_sum(const model::TermPool& pool, model::TermId term);

  model::TermId level() const { return level_; }
  // NaN for a fault.
  double operator()(double level) const { return between(level, level).first; }

  struct Chord {
    double first = 0;
    double last = 0;
    bool is_straight = true;  // the function is seen to be linear from end to end
  };
  Chord between(double first_level, double last_level) const;

 private:
  static std::optional<LevelFunction> of_innermost(const model::TermPool& pool, model::TermId term,
                                                   bool (*is_level)(model::Op));

  const model::TermPool* pool_ = nullptr;
  model::TermId level_ = 0;
  std::vector<model::TermId> terms_;  // rising: the level, and all from it up
};

}  // namespace relc::decision_diagrams
