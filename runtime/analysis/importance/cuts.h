#pragma once

// Lists of minimal cuts and paths. One that would be too long is refused before it is begun.

#include "runtime/analysis/importance/importance.h"

namespace relc::importance {

enum class VectorKind { Cuts, Paths };

// These two need a monotone structure.
std::vector<model::State> minimal_vectors(Study& study, Threshold threshold, VectorKind kind);
Solved<double> count_minimal_vectors(Study& study, Threshold threshold, VectorKind kind);

struct CutSet {
  // The parts that are not at their best, in their order. See plain_variables.h for what that is.
  std::vector<decision_diagrams::Entry> entries;
  double chance = 0;  // that each is in that state or a worse one
};

struct CutFilter {
  std::optional<std::size_t> max_order;
  double cutoff = 0;
  std::optional<std::size_t> top;
};

// At each moment, the likeliest first. The structure need not be monotone, nor the parts
// independent.
Solved<std::vector<std::vector<CutSet>>> cut_sets(Study& study, Threshold threshold,
                                                  const CutFilter& filter,
                                                  const measures::Horizon& horizon,
                                                  double tolerance);

// By cut: its chance, over that of the system's failure.
Solved<std::vector<Mean>> fussell_vesely_of_cuts(Study& study, Threshold threshold,
                                                 const PartChances& chances,
                                                 const std::vector<model::State>& cuts);

}  // namespace relc::importance
