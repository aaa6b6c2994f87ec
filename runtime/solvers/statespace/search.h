#pragma once

#include <memory>

#include "runtime/solvers/statespace/batch_stepper.h"
#include "runtime/solvers/statespace/state_space.h"
#include "runtime/solvers/statespace/stepper.h"
#include "runtime/support/parallel/cores.h"

namespace relc::statespace {

// Breadth first. Once many states wait, they are stepped in batches, on all threads, and numbered
// in the same order as by one.
class StateSpace::Search {
 public:
  Search(StateSpace& space, const Limits& limits);
  void run();

 private:
  static constexpr StateIndex kUnknown = ~StateIndex{0};

  struct Piece {
    JumpRows rows;
    std::vector<StateIndex> targets;  // those that were known before the wave
    bool is_sound = false;
  };

  StateIndex find(const Word* state) const;
  StateIndex index_of(const Word* state);
  bool stops(const Word* state);
  bool is_above_ceiling(const Word* state) const;
  bool is_left_unexplored(std::size_t state);
  void step_one(std::size_t state);
  void end_row(std::size_t state);
  void prepare_for_many();
  std::size_t step_many(std::size_t first);
  void step_piece(std::size_t first, std::size_t count, BatchStepper& stepper, Piece& piece) const;
  void add_rows(std::size_t first, Piece& piece);
  void check_limits(std::size_t work);

  StateSpace& space_;
  markov::Chain& chain_;
  const Exploration& plan_;
  const Limits& limits_;
  Stepper stepper_;
  model::Evaluator stop_;
  std::vector<std::size_t> unbounded_;
  std::optional<StateIndex> sink_;
  model::State positions_;
  WeightedStates successors_;
  std::vector<std::pair<StateIndex, double>> row_;
  std::vector<double> reach_;  // under Exploration::least_reach
  std::size_t work_ = 0;

  bool is_prepared_ = false;
  std::vector<BatchStepper> batch_steppers_;  // one for each thread, or none
  std::vector<Piece> pieces_;
  std::optional<parallel::Cores> cores_;
  // Where states are short, one more than the index of each, by its bits. Unused pages cost
  // nothing.
  std::unique_ptr<StateIndex, void (*)(void*)> by_bits_;
};

}  // namespace relc::statespace
