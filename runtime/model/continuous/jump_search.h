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

  // For each variable, levels on both sides of each small region with a jump round it. Boxes in
  // which nothing jumps are ruled out, and those that are left form the regions.
  using Box = std::vector<std::pair<double, double>>;
  std::vector<std::vector<double>> cuts_round_islands(const Box& whole);

 private:
  using Cell = std::vector<std::int64_t>;

  void find_ranges(const Box& box);
  bool may_jump_in(const Box& box);
  void add_islands(const Box& box, int depth, std::vector<std::vector<double>>& cuts);
  // The range of each of `steps_`.
  std::vector<model::Range> steps_over(std::span<const double> point, double from, double to);
  bool needs_halving(std::span<const double> point, double from, double to);

  const model::TermPool& pool_;
  std::vector<int> variables_;
  std::vector<TermId> terms_;             // rising
  std::vector<std::size_t> steps_;        // the places of the comparisons and roundings among them
  std::vector<std::size_t> outer_steps_;  // and of the truths and roundings that no logic reads
  std::vector<model::Range> ranges_;
};

}  // namespace relc::continuous
