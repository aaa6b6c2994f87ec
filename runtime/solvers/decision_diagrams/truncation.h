#pragma once

// Diagrams that are cut short where little is lost by it. A truncated diagram ends in a value only
// where that value is right. Elsewhere it ends in the unknown terminal or, for a truth, in a bound
// on a chance (doubt.h). Whatever the dependence between two truths,
//
//   P(f and g) <= min(P(f), P(g))    and    P(not (f and g)) <= P(not f) + P(not g),
//
// so a conjunction that is not worked out gets the smaller of these two bounds.

#include "runtime/solvers/decision_diagrams/automaton.h"
#include "runtime/solvers/decision_diagrams/circuit.h"
#include "runtime/solvers/decision_diagrams/sweep.h"

namespace relc::decision_diagrams {

// The operations of an Mdd, each held to the beam's width on every level.
class Truncation {
 public:
  Truncation(Mdd& mdd, ValueTable& values, Beam beam, WorkMeter& meter);

  bool has_dropped() const { return beam_.has_dropped; }
  // Call when the store has moved its nodes.
  void forget_nodes() { bounds_.clear(); }

  Edge both(Edge f, Edge g);
  // With the unknown terminal for each bound on a chance. The operations below need that.
  Edge without_doubts(Edge f);
  Edge choose(Edge condition, Edge then_edge, Edge else_edge);
  Edge combine(Edge f, Edge g, const Mdd::Operation& operation);
  Edge connected(const model::Network& network, const std::vector<Edge>& links);
  // As sum_automaton(), where an unknown addend is NaN.
  Automaton sum(std::vector<std::vector<double>> addends, std::optional<double> cut);

 private:
  struct Bounds {
    double of_false = -1;  // the greatest chance that it may have; negative until it is worked out
    double of_true = 0;
    bool has_doubts = false;
  };

  Bounds bounds_of(Edge f);
  Edge bound_on_both(Edge f, Edge g);

  Mdd& mdd_;
  ValueTable& values_;
  Beam beam_;
  WorkMeter& meter_;
  LevelSweep<2> pairs_;
  LevelSweep<3> triples_;
  LargeArray<Bounds> bounds_;  // by node
};

}  // namespace relc::decision_diagrams
