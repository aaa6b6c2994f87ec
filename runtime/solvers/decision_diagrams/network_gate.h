#pragma once

#include "runtime/solvers/decision_diagrams/circuit.h"

namespace relc::decision_diagrams {

// Whether the edges that are true join the network's ends. Undirected edges in series or in
// parallel become plain gates, dead ends are dropped, and the rest are ordered to keep the frontier
// narrow.
Wire network_gate(Circuit& circuit, const model::Network& network,
                  const std::vector<Wire>& edge_truths);

}  // namespace relc::decision_diagrams
