#pragma once

#include <span>

namespace relc::parallel {

// Gives the system back the long runs of zeros. They still read as 0, and take memory again only
// once they are written.
void release_zeros(std::span<double> values);

}  // namespace relc::parallel
