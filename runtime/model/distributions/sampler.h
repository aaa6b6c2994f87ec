#pragma once

#include <functional>

#include "runtime/model/distributions/law.h"
#include "runtime/model/distributions/random.h"

namespace relc::distributions {

// Draws from a law, which outlives it. A copy may be used by another thread.
struct Sampler {
  std::function<double(Random&)> draw;
  double error = 0;  // relative, in means that rest on the draws
};

}  // namespace relc::distributions
