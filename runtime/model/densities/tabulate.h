#pragma once

// Makes a profile of a density that can be computed at any time. A panel is split until its last
// Chebyshev coefficients are negligible and it agrees with the density at every bump within it.

#include <functional>

#include "runtime/model/densities/profile.h"
#include "runtime/support/base/limits.h"

namespace relc::densities {

// The density at base + offset, for each offset.
using Sampler = std::function<std::vector<double>(double base, std::span<const double> offsets)>;

// `outline` is the profile without its panels: its error and floor are those of the samples.
Profile tabulate(const Sampler& sampler, Profile outline, double horizon, const Limits& limits);

// The measure times a function of the time that is not negative, and is smooth after 0.
Profile weighted(const Profile& measure, const std::function<double(double)>& weight,
                 double horizon, const Limits& limits);

}  // namespace relc::densities
