#pragma once

// A finite decision process, in one form for discrete, continuous and semi-Markov time.
//
// An option has a cost c and weights w on the other states, both per unit of discounted time. With
// the killing rate β, a policy's discounted cost V solves
//
//   c - β V(i) + Σ w(j) (V(j) - V(i)) = 0,
//
// and for β = 0 its average cost g and relative values h solve
//
//   Σ w(j) (g(j) - g(i)) = 0,    c - g(i) + Σ w(j) (h(j) - h(i)) = 0.
//
// In continuous time the weights are the rates. With a discount α per period they are α p(j), and
// β = 1 - α. A sojourn of any other law has its expected discounted cost and chances divided by its
// expected discounted length (Schweitzer's transformation), which keeps every policy's cost.

#include <limits>
#include <vector>

#include "runtime/solvers/markov/chain.h"

namespace relc::decision_processes {

using markov::StateIndex;
using OptionIndex = std::size_t;
inline constexpr OptionIndex kNoOption = std::numeric_limits<OptionIndex>::max();

// 0 is waiting, and 1 + a is the model's action a.
using Choice = int;
inline constexpr Choice kWait = 0;

struct DecisionProcess {
  double killing = 0;
  // Each state has at least one option. They stand in the order in which they win ties.
  std::vector<OptionIndex> option_start{0};

  // By option.
  markov::Chain moves;
  std::vector<Choice> choice;
  std::vector<double> cost;
  std::vector<double> duration;  // discounted, until the next decision; infinite if none comes

  // Sets of states that a policy cannot tell apart.
  std::vector<std::vector<StateIndex>> alike;

  std::size_t size() const { return option_start.size() - 1; }
  OptionIndex find(StateIndex state, Choice wanted) const {
    for (OptionIndex option = option_start[state]; option < option_start[state + 1]; ++option) {
      if (choice[option] == wanted) return option;
    }
    return kNoOption;
  }
};

// An option for each state.
using Policy = std::vector<OptionIndex>;

// A number and its absolute error.
struct Figure {
  double value = 0;
  double error = 0;
};

// What a policy costs, and how near the other options come. Each vector is by state.
struct Appraisal {
  Policy policy;
  std::vector<Figure> cost;
  Policy next_best;  // kNoOption where there is no other
  // What taking that once adds to the total cost. Infinite if it changes the long-run average.
  std::vector<Figure> regret;
};

}  // namespace relc::decision_processes
