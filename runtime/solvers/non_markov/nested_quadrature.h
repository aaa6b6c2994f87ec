#pragma once

// The histories of a group with any clocks, by quadrature over the times of its moves.
//
// A strand is a state with known ages. Moves whose times are forgotten (wear_moves.h) lead from
// strand to strand, as in a Markov chain whose rates are the hazards h(t). On a panel of time, with
// E the chance of staying and r the inflow, a strand has the chance p(t) = E(t) (p(0) + ∫ r / E),
// which is collocated at Gauss nodes. Any other move starts new strands at each node, and they are
// followed in the same way: one integral within another. Where they meet again, at a date or
// because no date is left, those that differ in one age are pooled, which ends their nesting.

#include "runtime/solvers/non_markov/age_pool.h"
#include "runtime/solvers/non_markov/collocation.h"
#include "runtime/solvers/non_markov/stretch.h"
#include "runtime/solvers/non_markov/wear_moves.h"

namespace relc::non_markov {

// All the histories of a route at the start of one of its stretches.
struct Waypoint {
  std::size_t stretch = 0;
  AgePool histories;
};

// Some stretches in a row. After each date, only the histories with a marked age go on.
struct Route {
  enum class Goal { Moment, Totals, Handover, Corners };

  AgedState start;
  std::vector<StretchEnd> stretches;  // the last is cut short at the time that is asked
  Goal goal = Goal::Moment;
  std::map<int, std::shared_ptr<const Waypoint>> waypoints;  // the latest, by the order of the rule
};

// Of the last stretch of a route.
struct Findings {
  Vector of_states;   // chances, times spent, or the rest of a handover
  Vector of_firings;  // rates or numbers
  std::map<AgedState, double> points;
  Vector corners;
  std::shared_ptr<const Waypoint> waypoint;  // of a handover, if all its rest was pooled
  double work = 0;
};

class NestedQuadrature {
 public:
  // The first two outlive it.
  NestedQuadrature(Stretches& all, WearMoves& known, Limits own_limits)
      : stretches(all), moves(known), limits(std::move(own_limits)) {}

  // With `order` nodes on each panel. Throws Unsolvable or TooLarge.
  Findings follow(const Route& route, int order);
  const Collocation& rule(int order, int early, int late);

  Stretches& stretches;
  WearMoves& moves;
  Limits limits;

 private:
  std::map<std::array<int, 3>, Collocation> rules_;
};

}  // namespace relc::non_markov
