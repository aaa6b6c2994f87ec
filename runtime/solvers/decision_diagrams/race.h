#pragma once

#include "runtime/solvers/decision_diagrams/module_builder.h"

namespace relc::decision_diagrams {

// The module's diagram in the plainest order, if that takes next to no time.
std::optional<BuiltModule> build_if_easy(Circuit& circuit, const ModulePlan& plan,
                                         WorkMeter& meter);

// The same in whichever of several orders is done first. They take turns by counted steps, so the
// winner never depends on the machine.
BuiltModule build_in_best_order(Circuit& circuit, const ModulePlan& plan, WorkMeter& meter);

}  // namespace relc::decision_diagrams
