#pragma once

// Corrections that carry news across a whole chain at once, where a sweep carries it one jump
// (algebraic multigrid by aggregation, in W-cycles). A residual is summed over aggregates, that
// smaller problem is solved roughly in the same way, and its solution is spread over the members.
//
// They only speed an iteration up: no error bound rests on them.

#include <deque>

#include "runtime/solvers/markov/aggregation.h"
#include "runtime/solvers/markov/elimination.h"

namespace relc::markov {

// Where so many sweeps between corrections are not enough, multigrid is given up.
inline constexpr int kMostSweepsPerCycle = 64;

class Multigrid {
 public:
  // `visits` is a guess at the proportions between neighbouring states; see aggregate_states. A
  // closed chain gets a sink at its heaviest aggregate. `fine` and the meter outlive this.
  Multigrid(const Jumps& fine, Vector visits, bool is_closed, const Limits& limits,
            WorkMeter& meter);
  Multigrid(const Multigrid&) = delete;
  Multigrid& operator=(const Multigrid&) = delete;

  // Whether a chain of this many moves is large enough to gain, and not too large.
  static bool suits(std::size_t moves);

  // The states from here on are left out.
  std::size_t size() const { return steps_.front().of_state.size(); }

  // Toward amount (I - P) = source. It keeps the residual up to date.
  void correct_flow(Vector& amount, Vector& residual);
  // Toward g = 1 + P g, with `sweeps` on each smaller chain.
  void correct_jumps(Vector& g, int sweeps);

 private:
  Jumps jumps_at(std::size_t level) const { return level == 0 ? fine_ : steps_[level - 1].jumps(); }
  int cycles_at(std::size_t level) const;

  void correct_flow_at(std::size_t level, Vector& amount, Vector& residual);
  Vector solve_flow(std::size_t level, Vector residual);
  // An empty `cost` stands for ones.
  void correct_cost_at(std::size_t level, const Vector& cost, Vector& total, int sweeps);
  Vector solve_cost(std::size_t level, const Vector& cost, int sweeps);

  Jumps fine_;
  WorkMeter& meter_;
  std::deque<Aggregation> steps_;  // from each level to the next
  std::optional<EliminationPlan> plan_;
  std::optional<Elimination<double>> last_;  // unless the last level is still large
};

}  // namespace relc::markov
