#pragma once

// The order in which to eliminate states, and what that will cost, from the graph alone. Moves are
// taken as two-way, so that an elimination tree describes all the fill-in (Liu).

#include <optional>

#include "runtime/solvers/markov/chain.h"

namespace relc::markov {

// States are named here by their rank in the order.
struct EliminationPlan {
  std::vector<StateIndex> state;   // of each rank
  std::vector<StateIndex> rank;    // of each state
  std::vector<StateIndex> parent;  // in the elimination tree
  // The later ranks that each is joined to when its turn comes, rising. `neighbour` is empty until
  // list_neighbours has run.
  std::vector<std::size_t> neighbour_start;
  std::vector<StateIndex> neighbour;
  double work = 0;  // multiplications

  std::size_t fill() const { return neighbour_start.back(); }
  // An estimate of the relative error of each result in doubles.
  double rounding_error() const;
};

enum class Ordering {
  FarthestFirst,  // the chain's own order, reversed: costs nothing, and suits narrow chains
  MinimumDegree,
};

// Nothing if the work would pass `max_work`; finding that out costs far less.
std::optional<EliminationPlan> plan_elimination(const Chain& chain, Ordering ordering,
                                                double max_work, const Limits& limits);

void list_neighbours(const Chain& chain, EliminationPlan& plan);

}  // namespace relc::markov
