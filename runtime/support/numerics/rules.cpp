#include "runtime/support/numerics/rules.h"

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/special_functions/legendre.hpp>
#include <cmath>
#include <numbers>

namespace relc::numerics {

template <std::size_t size>
const GaussKronrod<size>& kronrod_rule() {
  static const auto rule = [] {
    using Kronrod = boost::math::quadrature::gauss_kronrod<double, size>;
    using Gauss = boost::math::quadrature::gauss<double, size / 2>;
    constexpr int kMiddle = size / 2;
    GaussKronrod<size> made{};
    for (int i = -kMiddle; i <= kMiddle; ++i) {
      const int outward = std::abs(i);
      made.nodes[kMiddle + i] = std::copysign(Kronrod::abscissa()[outward], i);
      made.weights[kMiddle + i] = Kronrod::weights()[outward];
      made.gauss_weights[kMiddle + i] = (kMiddle + i) % 2 == 1 ? Gauss::weights()[outward / 2] : 0;
    }
    return made;
  }();
  return rule;
}
template const GaussKronrod<21>& kronrod_rule<21>();
template const GaussKronrod<31>& kronrod_rule<31>();

std::vector<std::pair<double, double>> gauss_rule(std::size_t size) {
  std::vector<std::pair<double, double>> rule;
  const auto degree = static_cast<int>(size);
  for (const long double node : boost::math::legendre_p_zeros<long double>(degree)) {
    const long double slope = boost::math::legendre_p_prime(degree, node);
    const long double weight = 2 / ((1 - node * node) * slope * slope);
    rule.emplace_back(node, weight);
    if (node != 0) rule.emplace_back(-node, weight);
  }
  return rule;
}

const ChebyshevRule& chebyshev_rule() {
  static const ChebyshevRule rule = [] {
    constexpr std::size_t kDegree = ChebyshevRule::kSize - 1;
    const auto at_end = [](std::size_t i) { return i == 0 || i == kDegree ? 0.5L : 1.0L; };
    ChebyshevRule made{};
    for (std::size_t j = 0; j <= kDegree; ++j) {
      const long double angle = std::numbers::pi_v<long double> * (kDegree - j) / kDegree;
      made.nodes[j] = 2 * j == kDegree ? 0 : static_cast<double>(std::cos(angle));
      for (std::size_t k = 0; k <= kDegree; ++k) {
        made.transform[k][j] =
            static_cast<double>(2 * at_end(j) * at_end(k) * std::cos(k * angle) / kDegree);
      }
    }
    return made;
  }();
  return rule;
}

ChebyshevRule::Values ChebyshevRule::coefficients(const Values& values) const {
  // Measured from the middle value, so that a large constant adds no rounding to the rest.
  const double middle = values[kSize / 2];
  Values result{};
  for (std::size_t k = 0; k < kSize; ++k) {
    for (std::size_t j = 0; j < kSize; ++j) result[k] += transform[k][j] * (values[j] - middle);
  }
  result[0] += middle;
  return result;
}

}  // namespace relc::numerics
