#pragma once

#include "runtime/model/distributions/sampler.h"

namespace relc::simulation {

// A time T of the law, given that T > age; `age` itself if the law cannot last so long.
double draw_beyond(double age, const distributions::Law& law, const distributions::Sampler& sampler,
                   distributions::Random& random);

// As Law::hazard, for any thread.
double hazard_at(double age, const distributions::Law& law);

}  // namespace relc::simulation
