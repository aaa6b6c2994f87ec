#pragma once

// Lindqvist's properties of a model. A product of independent groups has each of them exactly if
// every group does, so the groups are tried one by one, and a witness names one group's parts.
//
// A component is tried in all its states, and a system in those that it can reach from `start`. An
// unbounded variable is tried up to a ceiling, which proves nothing if no counterexample is found.

#include "runtime/analysis/first_passage/finding.h"
#include "runtime/analysis/measures/analysis.h"

namespace relc::first_passage {

using measures::Analysis;
using measures::Start;

// A chain on the visible variables of a state space. Its stopped states become one, below all.
struct VisibleChain {
  stochastic_order::OrderedChain ordered;
  std::vector<std::string> parts;  // none for a component
};
// Throws if the hidden variables matter to the moves.
VisibleChain visible_chain(const model::FlatModel& model, const statespace::StateSpace& space);

// By how much two of a model's rates may differ and still be a tie.
double tie_in(const model::FlatModel& model);

Finding check_monotone(const VisibleChain& chain, double tie, const Limits& limits);

Finding check_monotone(Analysis& analysis, const Start& start = {});
Finding check_up_down(Analysis& analysis, const Start& start = {});
Finding check_reversible(Analysis& analysis);
Finding check_dominated(Analysis& worse, Analysis& better);

// That each independent group moves up and down only, or in discrete time has totally ordered
// states. A monotone model is then associated in time.
Finding check_associated_steps(Analysis& analysis, const Start& start);

}  // namespace relc::first_passage
