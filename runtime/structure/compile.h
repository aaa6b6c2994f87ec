#pragma once

#include "runtime/structure/circuit.h"
#include "runtime/structure/diagram.h"

namespace relc::structure {

ModularDiagram compile(Circuit& circuit, Wire root, Split split, Pace& pace);

}  // namespace relc::structure
