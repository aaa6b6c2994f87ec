#pragma once

// What kind of structure a model has (Wood, section 2.2).

#include "runtime/analysis/importance/study.h"

namespace relc::importance {

enum class CoherenceClass { None, Weak, Coherent, Strong };

struct Coherence {
  std::optional<decision_diagrams::Reversal> reversal;  // none if it is monotone
  CoherenceClass kind = CoherenceClass::None;
  // By part: whether some change of its state can change the level; and whether every step can.
  std::vector<bool> relevant;
  std::vector<bool> fully_relevant;
};

Coherence coherence(Study& study);

// A step up from one state of a part to the next.
struct Step {
  StatePosition worse = 0;
  StatePosition better = 0;
};

std::vector<Step> steps_of(const Study& study, int part);

// By part: the steps that change none of `terms`, whatever the states of the other parts.
std::vector<std::vector<Step>> idle_steps(Study& study, const std::vector<TermId>& terms);

// k, if the system works just when at least k of its parts are at the level. Parts that all have
// two states may instead count when they are in the better one.
std::optional<int> k_at_level(Study& study, Threshold threshold);

// The parts of each subexpression of the level whose parts appear nowhere else, single parts and
// the whole aside. A module comes before those inside it.
std::vector<std::vector<int>> modules(const Study& study);

}  // namespace relc::importance
