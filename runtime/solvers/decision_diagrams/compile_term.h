#pragma once

#include <memory>

#include "runtime/model/flat/flat_model.h"
#include "runtime/solvers/decision_diagrams/diagram.h"
#include "runtime/solvers/decision_diagrams/factor.h"

namespace relc::decision_diagrams {

class Circuit;
class Lowering;

// Throws, naming a state, if the term faults in some combination of the factors' states.
void check_for_faults(const model::FlatModel& model, model::TermId term,
                      const std::vector<Factor>& factors, Lowering& lowering, Circuit& circuit,
                      WorkMeter& meter);

// `factors` cover the variables of `term`. Throws as check_for_faults() does.
std::shared_ptr<const ModularDiagram> compile_term(const model::FlatModel& model,
                                                   model::TermId term,
                                                   const std::vector<Factor>& factors, Split split,
                                                   const Limits& limits);

// A state of all the model's variables in which the diagram has its greatest value, with as many
// of them at their best as one pass can manage. Variables outside `factors` are 0.
model::State state_of_greatest(const model::FlatModel& model, const std::vector<Factor>& factors,
                               const ModularDiagram& diagram);

}  // namespace relc::decision_diagrams
