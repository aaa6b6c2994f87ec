#pragma once

// Where a term may jump as one level varies. Samples could step over a narrow stretch between two
// jumps, so the jumps are told apart by interval arithmetic.

#include "runtime/model/continuous/terms.h"

namespace relc::continuous {

class JumpSearch {
 public:
  // The term reads only `variables`. The pool outlives this.
  JumpSearch(const model::TermPool& pool, TermId term, std::vector<int> variables);

  bool may_jump() const { return !steps_.empty(); }
  // Rising levels of the last variable, made by halving, with at most one jump between neighbours
  // as far as that can be told. The other variables stand at `point`.
  std::vector<double> cuts(std::span<const double> point, double low, double high);

 private:
  // The range of each of `steps_`.
  std::vector<model::Range> steps_over(std::span<const double> point, double from, double to);
  bool needs_halving(std::span<const double> point, double from, double to);

  const model::TermPool& pool_;
  std::vector<int> variables_;
  std::vector<TermId> terms_;       // rising
  std::vector<std::size_t> steps_;  // the places of the comparisons and roundings among them
  std::vector<model::Range> ranges_;
};

}  // namespace relc::continuous
