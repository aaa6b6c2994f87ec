#pragma once

namespace relc::testing {

// |actual - expected| / |expected|; 0 where the two are equal, infinities and zeros included.
double relative_gap(double actual, double expected);

}  // namespace relc::testing
