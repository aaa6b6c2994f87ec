#pragma once

// Modules are found in one walk of the circuit (Dutuit and Rauzy): a gate is one if all that lies
// below it is met only between entering the gate and leaving it.

#include <vector>

#include "runtime/solvers/decision_diagrams/circuit.h"
#include "runtime/solvers/decision_diagrams/diagram.h"

namespace relc::decision_diagrams {

// An equal circuit, in which nested All gates are merged, and the inputs of such a gate that
// together make a module have a gate of their own.
Wire with_modules_exposed(Circuit& circuit, Wire root);

// By gate number: whether it is a gate with inputs that shares no factor with the rest of `root`.
std::vector<bool> find_modules(const Circuit& circuit, Wire root, Split split);

}  // namespace relc::decision_diagrams
