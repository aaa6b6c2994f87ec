#pragma once

// The arguments `a`, `b` and `order` of a stochastic order, where they are lists or maps.

#include "runtime/analysis/first_passage/finding.h"
#include "runtime/interpreter/builtins/binding.h"

namespace relc::builtins {

struct DistributionPair {
  stochastic_order::StateSet states;
  std::vector<double> a;  // by state; each adds up to 1
  std::vector<double> b;
  double tie = 0;  // the share by which two sums may differ through rounding and solvers' errors
  // Where the keys are numbers of no known order, the order is made up, and these are its states.
  std::vector<double> numbers;
};

// Throws at the argument that is no distribution, or whose states have no order.
DistributionPair distribution_pair(const NativeCall& call);

// The verdict that a finding stands for.
Value verdict_of(const first_passage::Finding& finding);

}  // namespace relc::builtins
