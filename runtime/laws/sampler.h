#pragma once

#include <functional>

#include "runtime/laws/law.h"
#include "runtime/laws/random.h"

namespace relc::laws {

// Draws from a law, which outlives it. Two samplers of one law may be used at once.
struct Sampler {
  std::function<double(Random&)> draw;
  double error = 0;  // relative, in means that rest on the draws
};

}  // namespace relc::laws
