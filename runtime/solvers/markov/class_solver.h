#pragma once

// The linear problems on one communicating class. Elimination is used where it is predicted to be
// cheap. Otherwise the iteration runs, until it succeeds or elimination looks the cheaper.

#include <memory>

#include "runtime/solvers/markov/elimination.h"
#include "runtime/solvers/markov/regenerative_cycles.h"

namespace relc::markov {

// The work of one sweep.
inline double move_count(const Chain& chain) {
  return static_cast<double>(chain.target.size() + chain.size());
}

class ClassSolver {
 public:
  // The request gives the tolerance and the limits; its `watched` is not used.
  ClassSolver(Block block, const Request& request, Proof proof = Proof::Needed);
  ClassSolver(const ClassSolver&) = delete;
  ClassSolver& operator=(const ClassSolver&) = delete;

  // Whether each solution is found without iteration, with a small error in every entry.
  bool is_direct() const { return plain_ || wide_; }
  // The multiplications so far.
  double work_done() const { return work_iterated_ + work_direct_; }

  // Of a closed class. `watched` and the results are by place in the class.
  Solved<Vector> stationary(const Watched& watched);

  // The expected time in each state of a class that leaks, from an inflow that is not all 0.
  Solved<WideVector> sojourn(const WideVector& inflow, const Watched& watched);

 private:
  void make_plan(Ordering ordering, double max_work);
  void eliminate();
  // Nothing if it gave way to elimination, which has then been done.
  std::optional<Solved<WideVector>> iterate(const Chain& chain, const Watched& watched);
  std::optional<Solved<WideVector>> iterate_with_restarts(const WideVector& inflow,
                                                          const Watched& watched);
  [[noreturn]] void refuse() const;

  Block block_;
  Request request_;
  Proof proof_;
  bool tried_minimum_degree_ = false;
  double work_iterated_ = 0;
  double work_direct_ = 0;
  std::optional<EliminationPlan> plan_;
  std::optional<Elimination<double>> plain_;
  std::optional<Elimination<Wide>> wide_;  // where doubles underflow
  Method elimination_method_;
};

}  // namespace relc::markov
