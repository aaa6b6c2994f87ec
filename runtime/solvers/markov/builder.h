#pragma once

// For making one chain out of another.

#include "runtime/solvers/markov/chain.h"

namespace relc::markov {

// Builds a chain row by row, adding up the moves of a row that share a target.
class ChainBuilder {
 public:
  ChainBuilder(std::size_t size, bool discrete);

  void reserve(std::size_t moves) { chain_.reserve(moves); }
  // A move to the row's own state adds to its chance of staying.
  void add(StateIndex target, double weight);
  void end_row();
  Chain take() { return std::move(chain_); }

 private:
  Chain chain_;
  double stay_ = 0;
  std::vector<MoveIndex> after_move_to_;  // one past the last move to each state
};

// Calls visit(target, weight) for each move of a state, staying included in discrete time.
template <class Visit>
void for_each_step(const Chain& chain, StateIndex state, const Visit& visit) {
  for (std::size_t move = chain.row_start[state]; move < chain.row_start[state + 1]; ++move) {
    visit(chain.target[move], chain.weight[move]);
  }
  if (chain.discrete && chain.stay[state] > 0) visit(state, chain.stay[state]);
}

}  // namespace relc::markov
