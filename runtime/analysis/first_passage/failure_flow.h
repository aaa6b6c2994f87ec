#pragma once

// How often a model passes from working to failed.
//
// Among independent processes in continuous time only one moves at once, so the frequency is the
// sum, over every move of every process, of the move's own frequency times the chance that the
// others make it fatal. The decision diagram gives all those chances, for any structure, without
// subtraction. In discrete time they all move at once, and the diagram is that of "works now, and
// not after the step", over each process's steps.

#include "runtime/analysis/first_passage/passage_laws.h"
#include "runtime/analysis/measures/plan.h"
#include "runtime/solvers/decision_diagrams/indexed_diagram.h"

namespace relc::first_passage {

using measures::Horizon;
using measures::Mean;

class FailureFlow {
 public:
  // `analysis` outlives it.
  FailureFlow(Analysis& analysis, std::vector<measures::ProcessPtr> processes, TermId works);

  // At some moments, or in the long run. In discrete time, of the step that starts then.
  Solved<std::vector<Mean>> at(const Horizon& horizon, double tolerance) const;
  // Whether it is positive in the long run, however small.
  bool goes_on() const;

 private:
  // By process: the chances of its states and, if it has a non-Markov process, the rates of its
  // firings.
  long double flow_of_moves(const std::vector<markov::Vector>& chances,
                            const std::vector<markov::Vector>& firings) const;
  std::vector<std::vector<markov::Vector>> firings_at(const Horizon& horizon, Method& method) const;
  // With `counts_ways`, every step that can happen counts as 1.
  Solved<double> flow_of_steps(const std::vector<markov::Vector>& chances, bool counts_ways) const;
  bool is_possible(const Horizon& horizon, std::size_t moment, std::vector<markov::Vector> chances,
                   const std::vector<markov::Vector>& firings) const;
  void build_step_diagram(TermId works);

  Analysis& analysis_;
  std::vector<measures::ProcessPtr> processes_;
  std::optional<decision_diagrams::IndexedDiagram> move_diagram_;
  std::optional<decision_diagrams::TermDiagram> step_diagram_;
};

// Failures per unit of time or, over a span, their number. Starting failed is not a failure.
Solved<std::vector<Mean>> failure_frequency(const measures::Plan& plan);

// The long-run share of time on the up or down time's side, over the frequency
// (Narasimhamurthi 4.3). Nothing where there are no such up or down times; infinite where the model
// stays on that side for ever.
// `plan` is for that frequency, with half the tolerance.
std::optional<Solved<double>> mean_up_or_down_time(const measures::Plan& plan, UpOrDownTime which);

// Such failures have no rate, so a quadrature would not see them.
bool may_fail_at_set_times(Analysis& analysis, const std::vector<measures::ProcessPtr>& processes,
                           TermId works);

}  // namespace relc::first_passage
