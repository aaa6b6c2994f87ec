#pragma once

#include "runtime/solvers/statespace/batch_stepper.h"
#include "runtime/solvers/statespace/state_space.h"
#include "runtime/solvers/statespace/stepper.h"
#include "runtime/support/parallel/cores.h"

namespace relc::statespace {

// Breadth first. Once many states wait, they are stepped in batches, on all threads, and numbered
// in the same order as by one. A large chain is then sorted.
class StateSpace::Search {
 public:
  Search(StateSpace& space, const Limits& limits);
  void run();

 private:
  static constexpr StateIndex kUnknown = ~StateIndex{0};

  struct Piece {
    JumpRows rows;
    std::vector<StateIndex> targets;     // those that were known before the wave
    std::vector<std::uint32_t> unknown;  // the other moves
    std::vector<Word> unknown_targets;
    std::vector<double> stops;  // the stop term in each of those
    bool is_sound = false;
  };
  struct Worker {
    BatchStepper stepper;
    BatchEvaluator stop;
  };

  StateIndex find(const Word* state) const;
  void find_all(std::span<const Word> states, StateIndex* indices) const;
  StateIndex index_of(const Word* state);
  StateIndex add_state(const Word* state, bool stopped);
  bool stops(const Word* state);
  bool is_above_ceiling(const Word* state) const;
  bool is_left_unexplored(std::size_t state);
  void step_one(std::size_t state);
  void spread_reach(std::size_t state, std::span<const StateIndex> targets,
                    std::span<const double> weights);
  void add_moves(std::span<const StateIndex> targets, std::span<const double> weights);
  void prepare_for_many();
  void index_by_bits_if_dense();
  std::size_t step_many(std::size_t first);
  void step_piece(std::size_t first, std::size_t count, Worker& worker, Piece& piece) const;
  void number_unknown(Piece& piece, std::size_t first, std::size_t end);
  void prune_rows(std::size_t first, Piece& piece);
  void add_rows(std::size_t first, Piece& piece);
  void sort_states();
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
  std::vector<StateIndex> row_targets_;
  std::vector<double> row_weights_;
  std::vector<double> reach_;  // under Exploration::least_reach
  std::size_t work_ = 0;

  bool is_prepared_ = false;
  std::vector<Worker> workers_;  // one for each thread, or none
  std::vector<Piece> pieces_;
  std::vector<StateIndex> found_since_;  // for each unknown target of the piece in hand
  std::optional<parallel::Cores> cores_;
  std::vector<StateIndex> by_bits_;  // where states are short, the index of each by its bits
};

}  // namespace relc::statespace
