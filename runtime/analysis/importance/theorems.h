#pragma once

#include "runtime/analysis/importance/bounds.h"

namespace relc::importance {

// Thrown where a theorem does not apply. The witness is looked for only if someone asks.
struct FailedHypothesis {
  std::function<std::string()> explain;
};

// The bounds of one level at one moment. A lower bound on working is an upper bound on failure, so
// each theorem is written once, for either outcome.
class Theorems {
 public:
  // Throws unless the structure is monotone. Work beyond `most_steps` throws WorkMeter::OverBudget.
  Theorems(Study& study, Threshold threshold, const PartChances& chances, std::uint64_t most_steps);

  Mean bound(Theorem theorem, bool upper);
  Method method() const;

 private:
  // These bound the chance of working from above, or else that of failure.
  decision_diagrams::Odds postelnicu(bool working) const;
  decision_diagrams::Odds series_parallel(bool working) const;
  const decision_diagrams::MinimalVectors& vectors(bool working);
  const decision_diagrams::MinimalVectors& associated_vectors(bool working);
  Mean bonferroni(bool paths, bool upper);

  Study& study_;
  Threshold threshold_;
  const PartChances& chances_;
  std::uint64_t most_steps_;
  FunctionPtr function_;
  std::array<bool, 2> is_too_costly_{};  // the cuts, the paths
};

}  // namespace relc::importance
