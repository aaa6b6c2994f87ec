#pragma once

// Integrals of the product of two densities, one of them running backwards from a time t.
//
// The range falls into cells on which each density is one panel. A cell is integrated in the
// logarithm of the distance to a near anchor, or in a root of it where it touches a singularity.
// The cell or part of one that could still add the most error is always taken next, so those that
// cannot matter are never looked at. Nothing is subtracted.

#include "runtime/model/densities/profile.h"

namespace relc::densities {

// The integral of a(s) b(t - s), without the atoms.
double overlap(const std::vector<Panel>& a, const std::vector<Panel>& b, const Point& t);

// The mass of a panel between two distances from its anchor.
double mass_between(const Panel& panel, double near, double far);

}  // namespace relc::densities
