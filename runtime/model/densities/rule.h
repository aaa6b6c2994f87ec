#pragma once

// Fixed rules of quadrature and interpolation, on [-1, 1].

#include <array>
#include <cstddef>

namespace relc::densities {

// Kronrod's rule, with the weights of the Gauss rule that it extends (0 at its own nodes).
struct KronrodRule {
  static constexpr std::size_t kSize = 21;
  using Values = std::array<double, kSize>;
  Values nodes;
  Values weights;
  Values gauss_weights;
};
const KronrodRule& kronrod_rule();

// Chebyshev's extreme points, rising, and the map from values there to Chebyshev coefficients.
struct ChebyshevRule {
  static constexpr std::size_t kSize = 17;
  using Values = std::array<double, kSize>;
  Values nodes;
  std::array<Values, kSize> transform;

  Values coefficients(const Values& values) const;
};
const ChebyshevRule& chebyshev_rule();

}  // namespace relc::densities
