#pragma once

// A plain variable is often a flag, a counter or a mode, of which a higher value is not a better
// one. Its declared order stands where the structure never falls as the variable rises. Elsewhere
// it gets an order that the structure bears out. A component always keeps its own.

#include "runtime/analysis/importance/study.h"

namespace relc::importance {

// By part, for importances: a variable's order upside down if the structure never rises with it,
// and otherwise with no two states related.
std::vector<model::OrderPtr> orders_by_effect(const Study& study,
                                              const decision_diagrams::StructureFunction& function);

struct CutOrders {
  std::vector<model::OrderPtr> by_part;
  bool are_declared = true;
  // A variable that can restore the system by leaving its start.
  std::optional<int> mending;
};

// For cuts: a variable's start is on top, and a state lies below its neighbour on the way there if
// that step never does harm.
CutOrders orders_from_start(const Study& study,
                            const decision_diagrams::StructureFunction& function);

}  // namespace relc::importance
