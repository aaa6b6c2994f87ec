#pragma once

#include <functional>
#include <memory>

#include "runtime/solvers/decision_diagrams/circuit.h"
#include "runtime/solvers/decision_diagrams/diagram.h"
#include "runtime/solvers/decision_diagrams/module_builder.h"
#include "runtime/support/base/method.h"

namespace relc::decision_diagrams {

ModularDiagram compile(Circuit& circuit, Wire root, Split split, WorkMeter& meter);

// The same, or the diagram of an equal circuit that Limits::memo holds.
std::shared_ptr<const ModularDiagram> compile_or_recall(Circuit& circuit, Wire root, Split split,
                                                        WorkMeter& meter);

// `build` is given each module after those inside it, in the same order every time.
ModularDiagram compile_modules(Circuit& circuit, Wire root, Split split, WorkMeter& meter,
                               const std::function<BuiltModule(const ModulePlan&)>& build);

// The size of a diagram, and the error that rounding adds to a probability.
Method method_of(const ModularDiagram& diagram);

}  // namespace relc::decision_diagrams
