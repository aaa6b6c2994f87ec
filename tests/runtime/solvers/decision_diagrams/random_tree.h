#pragma once

#include <vector>

#include "runtime/solvers/decision_diagrams/circuit.h"

namespace relc::testing {

// A seeded random fault tree with shared gates, votes and negations. It has 6 events or more.
class RandomTree {
 public:
  // A dense one is mostly votes, which gives it a large diagram.
  RandomTree(unsigned seed, unsigned event_count, unsigned gate_count, bool is_dense = false);

  decision_diagrams::Circuit circuit;
  decision_diagrams::Wire root = 0;
  std::vector<std::vector<double>> chances;  // by event: that it does not occur, and that it does

  // Bit i of a state's number is event i.
  std::vector<std::uint64_t> truth_table(decision_diagrams::Wire wire) const;
  // That the root is true, from its truth table.
  double chance() const;
};

}  // namespace relc::testing
