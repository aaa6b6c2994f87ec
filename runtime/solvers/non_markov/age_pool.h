#pragma once

// Many histories that differ in one age, replaced by a few that have the same future.
//
// That future is smooth in the logarithm of the age. So the ages are sorted into bands, and those
// of a band are replaced by the nodes of the Gauss rule whose weight function is their chance.

#include <map>
#include <tuple>

#include "runtime/solvers/non_markov/stretch.h"
#include "runtime/solvers/non_markov/wear_moves.h"

namespace relc::non_markov {

class AgePool {
 public:
  struct History {
    AgedState at;
    ClockSet marked = 0;
    double chance = 0;
  };

  explicit AgePool(int nodes) : nodes_(nodes) {}

  bool empty() const { return bands_.empty(); }
  // False, and nothing is added, unless the marked clocks have exactly one age above 0.
  bool add(StateIndex state, ClockSet marked, std::span<const double> ages, double chance);
  // Band by band.
  std::map<int, std::vector<History>> histories() const;

 private:
  // The recurrence of a measure's orthogonal polynomials. beta[0] is its mass.
  struct Jacobi {
    Vector alpha;
    Vector beta;

    void add(double point, double mass, std::size_t most_terms);
  };
  // The band, the marked clocks, and the state with -1 for the age that varies.
  using Kind = std::tuple<int, ClockSet, AgedState>;

  int nodes_;
  std::map<Kind, Jacobi> bands_;
};

}  // namespace relc::non_markov
