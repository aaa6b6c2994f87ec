#pragma once

#include <functional>
#include <vector>

#include "runtime/solvers/decision_diagrams/circuit.h"

namespace relc::decision_diagrams {

// How many gates under `root` read each gate. The root counts as read once.
std::vector<std::uint32_t> reader_counts(const Circuit& circuit, Wire root);

// Rebuilds a circuit from the bottom up, and lets a rule give the image of each gate of one kind.
class Rewriter {
 public:
  using Rule = std::function<Wire(Wire, Rewriter&)>;

  Rewriter(Circuit& circuit, Gate::Kind kind, Rule rule)
      : circuit_(circuit), kind_(kind), rule_(std::move(rule)), images_(circuit.size(), kNotYet) {}

  Wire image(Wire wire);
  std::vector<Wire> images(std::vector<Wire> wires);

 private:
  static constexpr Wire kNotYet = ~0U;

  Circuit& circuit_;
  Gate::Kind kind_;
  Rule rule_;
  std::vector<Wire> images_;
};

// An equal circuit, in which an All gate that only another All gate reads is merged into it.
Wire with_nests_merged(Circuit& circuit, Wire root);

}  // namespace relc::decision_diagrams
