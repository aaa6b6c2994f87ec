#pragma once

// The states that a model goes through until a condition fails, with the law of each move.

#include "runtime/analysis/measures/analysis.h"
#include "runtime/solvers/non_markov/jumps.h"

namespace relc::ageing {

using markov::StateIndex;
using measures::Analysis;
using model::TermId;

class FirstLife {
 public:
  struct Move {
    StateIndex to = 0;
    double rate = 0;            // 0 for a general law
    distributions::LawPtr law;  // of the time until it would happen, were it the only move
    bool is_certain = true;     // false for one of several outcomes of a general law
  };

  // `exploration` stops at failure, and merges the failed states.
  FirstLife(Analysis& analysis, const statespace::Exploration& exploration);

  const non_markov::Jumps& jumps() const { return *jumps_; }
  std::size_t size() const { return moves_.size(); }
  // To other states; exponential moves to the same state are added up.
  const std::vector<Move>& moves(StateIndex state) const { return moves_[state]; }
  // The one state in which it starts, if there is one.
  std::optional<StateIndex> start() const;
  // Whether every clock starts afresh at each move, and there is no calendar.
  bool is_semi_markov() const { return is_semi_markov_; }
  bool is_markov() const { return is_markov_; }

 private:
  std::unique_ptr<non_markov::Jumps> jumps_;
  std::vector<std::vector<Move>> moves_;
  bool is_semi_markov_ = true;
  bool is_markov_ = true;
};

// Until `works` fails.
statespace::Exploration until_failure(Analysis& analysis, TermId works,
                                      const measures::Start& start);

}  // namespace relc::ageing
