#pragma once

// Rewrites that shrink a circuit before its diagram is built. With `and` standing for All:
//
//   a and f(a)              becomes  a and f(true), where f is read nowhere else
//   (a and b) or (a and c)  becomes  a and (b or c)
//   inputs that always stand side by side get a gate of their own, which is often a module

#include "runtime/solvers/decision_diagrams/circuit.h"
#include "runtime/solvers/decision_diagrams/work_meter.h"

namespace relc::decision_diagrams {

// An equal circuit.
Wire simplified(Circuit& circuit, Wire root, WorkMeter& meter);

// An equal circuit, in which small votes among truths are made of All gates.
Wire with_votes_spelled_out(Circuit& circuit, Wire root);

}  // namespace relc::decision_diagrams
