#pragma once

// Each part's own distribution, from whichever process the planner picks for it.

#include "runtime/analysis/importance/study.h"
#include "runtime/analysis/measures/independent.h"

namespace relc::importance {

// By part, and by the position of a state.
using PartChances = decision_diagrams::Chances<double>;

// The processes of all groups that hold a part.
std::vector<measures::ProcessPtr> part_processes(const Study& study, measures::Horizon::Kind kind);

// Throws if the term reads a hidden variable.
void require_no_memory(const Study& study, TermId term);

// Why the parts that `term` reads are not independent over this horizon, if they are not.
std::optional<Diagnostic> dependence(const Study& study, TermId term, measures::Horizon::Kind kind);

// `by_process` has the chance of each state of each process.
PartChances summed_by_part(const Study& study, const std::vector<measures::ProcessPtr>& processes,
                           const std::vector<measures::Vector>& by_process);

// At each moment of the horizon. Throws unless the parts that `term` reads are independent.
Solved<std::vector<PartChances>> part_chances(const Study& study, TermId term,
                                              const measures::Horizon& horizon, double tolerance);

// All states equally likely.
PartChances even_chances(const Study& study);

// The chance of `limit` or a worse state.
double chance_up_to(const model::Order& order, const std::vector<double>& chances,
                    StatePosition limit);

}  // namespace relc::importance
