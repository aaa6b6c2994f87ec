#pragma once

// Bounds on the chance that a monotone system of independent parts works (Wood, Theorems 3.18 to
// 3.27), and on its mean utility (3.28 and 3.29). Sums and products over the minimal cuts and paths
// are taken in their diagrams.

#include <array>

#include "runtime/analysis/importance/importance.h"

namespace relc::importance {

enum class Theorem {
  Postelnicu,
  SeriesParallel,
  PathCut,
  MaxMin,
  BonferroniPaths,
  BonferroniCuts,
  Modular
};

// By Theorem.
inline constexpr std::array<std::string_view, 7> kTheoremNames{
    "postelnicu",       "series_parallel", "path_cut", "max_min",
    "bonferroni_paths", "bonferroni_cuts", "modular"};

struct Bound {
  Mean value;
  std::vector<std::string> by;  // the theorems that gave it
};

struct Bounds {
  Bound lower;
  Bound upper;
};

// The theorem's own values, even outside [0, 1]. Throws if one of its hypotheses fails.
Solved<Bounds> bounds_by(Study& study, Threshold threshold, const PartChances& chances,
                         Theorem theorem);

// The tightest of those whose hypotheses hold and that are not too costly, within [0, 1].
Solved<Bounds> best_bounds(Study& study, Threshold threshold, const PartChances& chances);

Solved<Bounds> utility_bounds(Study& study, const PartChances& chances);

}  // namespace relc::importance
