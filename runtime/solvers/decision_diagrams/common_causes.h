#pragma once

// A common-cause group of m members has up to 2^m - 1 causes, and a diagram over them has up to 2^m
// nodes for each. Yet the structure sees only which members are struck. So the causes become one
// factor with a state for each set of members, whose chances are found cause by cause.

#include <cstdint>
#include <optional>
#include <vector>

#include "runtime/solvers/decision_diagrams/circuit.h"
#include "runtime/solvers/decision_diagrams/evaluation.h"
#include "runtime/solvers/decision_diagrams/factor.h"

namespace relc::decision_diagrams {

class CommonCauses {
 public:
  // A member is an All gate of tables, and a cause is a factor that only members read. None unless
  // some group has many causes.
  static std::optional<CommonCauses> of(Circuit& circuit, Wire root, std::size_t factor_count);

  // It reads a factor for each group, numbered on from the others.
  Wire root() const { return root_; }
  Chances<double> with_groups(FactorProbabilities probabilities, const Limits& limits) const;
  // The relative error that rounding gives those chances.
  double error() const;

 private:
  struct Cause {
    std::uint32_t factor = 0;
    std::uint32_t struck = 0;   // a bit for each member
    std::vector<bool> strikes;  // by state
  };
  struct Group {
    std::vector<std::uint32_t> members;  // the numbers of their gates, rising
    std::vector<Cause> causes;
  };

  static std::vector<Group> groups_in(const Circuit& circuit, Wire root, std::size_t factor_count);

  Wire root_ = kFalseWire;
  std::vector<Group> groups_;
};

}  // namespace relc::decision_diagrams
