#pragma once

// The expected time in each transient state: the x with x A = inflow, where -A is the generator (or
// P - I) on those states. The classes are solved one after another, in the order of the flow.

#include <map>

#include "runtime/solvers/markov/class_solver.h"

namespace relc::markov {

// It keeps its eliminations, so further solutions are cheap. The chain and the classes must
// outlive it.
class SojournSolver {
 public:
  // With `killing`, every transient state also leaks at that rate, as for a Laplace transform.
  SojournSolver(const Chain& chain, const Classes& classes, const Request& request,
                double killing = 0);

  // For a state of a closed class, the result is the mass that enters the class there, and the
  // weights in `watched` apply to that. `flow` is the inflow, 0 where the classes do not reach.
  Solved<WideVector> solve(WideVector flow, const Watched& watched = {});

  // The multiplications so far.
  double work_done() const;

 private:
  double solve_class(std::size_t c, WideVector& flow, const Watched& watched, Method& method);
  std::vector<Vector> weights_within(std::size_t c, const Watched& watched) const;

  const Chain& chain_;
  const Classes& classes_;
  Request request_;
  double killing_;
  double solutions_ = 0;
  std::map<std::size_t, ClassSolver> solvers_;
};

}  // namespace relc::markov
