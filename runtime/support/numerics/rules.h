#pragma once

// Fixed rules of quadrature and interpolation, on [-1, 1].

#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace relc::numerics {

// Kronrod's rule on 2n + 1 points is exact to the degree 3n + 1. Gauss's rule, on every other one
// of them, is exact to 2n - 1, and the gap between the two estimates its error.
template <std::size_t size>
struct GaussKronrod {
  static constexpr std::size_t kSize = size;
  using Values = std::array<double, kSize>;
  Values nodes;
  Values weights;
  Values gauss_weights;  // 0 at Kronrod's own nodes

  struct Sums {
    double value = 0;
    double gap = 0;
  };
  Sums sums(std::span<const double> values) const {
    double fine = 0;
    double coarse = 0;
    for (std::size_t i = 0; i < kSize; ++i) {
      fine += weights[i] * values[i];
      coarse += gauss_weights[i] * values[i];
    }
    return {fine, std::abs(fine - coarse)};
  }
};
using KronrodRule = GaussKronrod<21>;
// On 21 or 31 points.
template <std::size_t size = KronrodRule::kSize>
const GaussKronrod<size>& kronrod_rule();

// Gauss's rule on any number of points, as nodes and weights. It is exact to twice that, less 1.
std::vector<std::pair<double, double>> gauss_rule(std::size_t size);

// Chebyshev's extreme points, rising, and the map from values there to Chebyshev coefficients.
struct ChebyshevRule {
  static constexpr std::size_t kSize = 17;
  using Values = std::array<double, kSize>;
  Values nodes;
  std::array<Values, kSize> transform;

  Values coefficients(const Values& values) const;
};
const ChebyshevRule& chebyshev_rule();

}  // namespace relc::numerics
