#pragma once

// A chain as a teacher would draw it. States are one if they have the same values, and the same
// total rate into each other such state: the coarsest ordinary lumping (Kemeny and Snell 1960).
// Rates are compared as expressions in the params, so two that are equal by chance stay apart.

#include "runtime/analysis/exact/evolution.h"

namespace relc::explain {

struct ChainQuestion {
  measures::Analysis& analysis;
  exact::Start start;
  model::TermId term = model::TermPool::kZero;
  std::vector<model::TermId> amounts;  // none, or what one firing of each event brings
  bool stops = false;                  // where the term is 0
  bool keeps_states = false;           // nothing is lumped
};

struct LumpedChain {
  struct State {
    std::string index;  // as in p₀
    std::string name;
    Rational value;   // of the term
    Rational amount;  // per unit of time
    bool is_stopped = false;
  };

  bool is_discrete = false;
  bool is_lumped = false;
  std::vector<State> states;
  exact::Evolution::Moves moves;
  exact::Rationals initial;
};

// Throws an Error for a model that is not Markov, or that keeps more than `most` states.
LumpedChain lumped_chain(const ChainQuestion& question, std::size_t most);

}  // namespace relc::explain
