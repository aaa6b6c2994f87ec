#pragma once

// How much each part matters, for independent parts at one moment (Wood, section 3.2). Q is the
// chance that the system is failed, and Q(s) the same with the part in state s. Where a part has
// no single worst state, or no single best, the candidate that makes most difference is taken.
// A plain variable is ordered as plain_variables.h says.

#include "runtime/analysis/importance/part_chances.h"
#include "runtime/solvers/decision_diagrams/sensitivity.h"

namespace relc::importance {

using measures::Mean;
// An entry for each part. The method covers the work here, and not the parts' chances.
using ByPart = Solved<std::vector<Mean>>;

// The two states of a part that are compared; by default, its best and its worst.
struct Comparison {
  std::optional<StatePosition> better;
  std::optional<StatePosition> worse;
};

// Q(worse) - Q(better).
ByPart birnbaum(Study& study, Threshold threshold, const PartChances& chances,
                const std::vector<Comparison>& comparisons);
// That, times the chance of `worse` or below, over Q.
ByPart criticality(Study& study, Threshold threshold, const PartChances& chances,
                   const std::vector<Comparison>& comparisons);
// Q(worst) / Q.
ByPart risk_achievement(Study& study, Threshold threshold, const PartChances& chances);
// Q / Q(best).
ByPart risk_reduction(Study& study, Threshold threshold, const PartChances& chances);
// The chance that a minimal cut has occurred which holds the part at its entry of `states` (by
// default, below its best), over Q.
ByPart fussell_vesely(Study& study, Threshold threshold, const PartChances& chances,
                      const std::vector<std::optional<StatePosition>>& states);

// For each part, what each step up its chain of states adds to the mean utility.
Solved<std::vector<std::vector<Mean>>> griffith(Study& study, const PartChances& chances);

// Q. Throws if it is 0, as then there is no failure to share out.
long double chance_of_failure(const Study& study,
                              const decision_diagrams::Sensitivity& sensitivity);

// As a double. A value too small for one stays apart from 0, so that it is shown as an underflow.
double narrowed(long double value);

[[noreturn]] void throw_never_failed(const Study& study);

// The method of a result that decision_diagrams::Sensitivity gives, and such a result as a mean.
Method sensitivity_method(const decision_diagrams::IndexedDiagram& diagram);
Mean as_mean(const decision_diagrams::Change& change, long double scale = 1);

}  // namespace relc::importance
