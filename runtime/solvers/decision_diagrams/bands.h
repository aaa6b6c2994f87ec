#pragma once

// The distribution of a term from one diagram for each threshold. For votes and networks of
// multistate parts these are far smaller than the one diagram that tells all levels apart, whose
// nodes follow every threshold at once.

#include <optional>

#include "runtime/solvers/decision_diagrams/diagram.h"
#include "runtime/solvers/decision_diagrams/factor.h"
#include "runtime/solvers/decision_diagrams/level_function.h"
#include "runtime/solvers/decision_diagrams/lowering.h"

namespace relc::decision_diagrams {

class Bands {
 public:
  // The term must not fault. None if the level has too many values.
  static std::optional<Bands> of(const LevelFunction& term, const std::vector<Factor>& factors,
                                 Lowering& lowering, Circuit& circuit, WorkMeter& meter);

  const std::vector<double>& values() const { return values_; }
  const std::vector<ModularDiagram>& thresholds() const { return thresholds_; }
  // None if the difference between two thresholds' chances would lose more digits than extended
  // precision has to spare.
  std::optional<std::vector<double>> distribution(FactorProbabilities probabilities) const;

 private:
  // By band: whether the level can lie in it, with the factors in states of positive chance.
  std::vector<bool> possible_bands(FactorProbabilities probabilities) const;

  // Band i is reached where threshold i - 1 holds and threshold i does not.
  std::vector<ModularDiagram> thresholds_;
  std::vector<double> band_values_;
  std::vector<double> values_;
};

}  // namespace relc::decision_diagrams
