#pragma once

#include "runtime/model/distributions/sampler.h"

namespace relc::simulation {

// The law's own sampler, unless a far tail carries a share of its mean. The tail is then cut into
// slices that are drawn as the branches of a mixture, so they are sampled on purpose.
distributions::Sampler sampler_with_tail(const distributions::Law& law);

}  // namespace relc::simulation
