#pragma once

#include "runtime/structure/circuit.h"
#include "runtime/structure/diagram.h"

namespace relc::structure {

// The diagram of a circuit, with its modules split off.
ModularDiagram compile(Circuit& circuit, Wire root, Pace& pace);

}  // namespace relc::structure
