#pragma once

// Properties of a chain on partially ordered states (Lindqvist, section 2). Each function gives a
// counterexample, or nothing if the property holds.
//
// R is dominated by Q if, for all i <= j, R(i, U) <= Q(j, U) on the increasing sets U, and
// R(i, D) >= Q(j, D) on the decreasing sets D, that hold neither state. In discrete time the sets
// may hold them. A chain is monotone if it dominates itself; it is enough to try pairs that
// generate the order, because the uniformized rows are then ordered, and that is transitive.

#include "runtime/solvers/stochastic_order/stochastic_order.h"

namespace relc::stochastic_order {

// The chain may have one more state than the set: it is below all others, and has no moves.
struct OrderedChain {
  StateSet states;
  markov::Chain chain;
  // If not empty: the states whose moves may be incomplete, and which are therefore not compared.
  std::vector<bool> unsure;
};

struct Disorder {
  StateIndex worse = 0;   // a state of the chain that should be the worse
  StateIndex better = 0;  // a state, at least as good, of the other
  Excess excess;
};

std::optional<Disorder> find_non_monotone(const OrderedChain& chain, double tie,
                                          const Limits& limits);

// The two have the same variables and the same kind of time.
std::optional<Disorder> find_non_dominated(const OrderedChain& worse, const OrderedChain& better,
                                           double tie, const Limits& limits);

// A move between two states of which neither is the better.
std::optional<std::pair<StateIndex, StateIndex>> find_sideways_move(const OrderedChain& ordered);

// A cycle whose weights multiply to more one way round than the other (Kolmogorov). Two states
// stand for a move that has no move back.
struct Imbalance {
  std::vector<StateIndex> cycle;
  std::vector<double> forward;  // the weight from each state to the next
  std::vector<double> backward;
};
std::optional<Imbalance> find_irreversible(const markov::Chain& chain, double tie);

}  // namespace relc::stochastic_order
