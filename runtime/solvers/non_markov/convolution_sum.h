#pragma once

// A function of the time t, as a sum of terms scale × factor(t) × (first * second)(shift + t).

#include <functional>

#include "runtime/model/densities/profile.h"
#include "runtime/support/base/limits.h"

namespace relc::non_markov {

struct ConvolutionTerm {
  const densities::Profile* first = nullptr;
  const densities::Profile* second = nullptr;
  double scale = 1;
  double shift = 0;
  const densities::Profile* factor = nullptr;  // a smooth function, or null for 1

  double at(double base, double offset) const;
  // About what one value costs, in values of a profile.
  double work() const;
};

// `charge` is told of the work as it is done.
densities::Profile tabulate_sum(std::vector<ConvolutionTerm> terms, double horizon,
                                const Limits& limits, const std::function<void(double)>& charge);

}  // namespace relc::non_markov
