#include "runtime/model/densities/rule.h"

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <numbers>

namespace relc::densities {

const KronrodRule& kronrod_rule() {
  static const KronrodRule rule = [] {
    using Kronrod = boost::math::quadrature::gauss_kronrod<double, KronrodRule::kSize>;
    using Gauss = boost::math::quadrature::gauss<double, KronrodRule::kSize / 2>;
    constexpr int kMiddle = KronrodRule::kSize / 2;
    KronrodRule made{};
    for (int i = -kMiddle; i <= kMiddle; ++i) {
      const int outward = std::abs(i);
      made.nodes[kMiddle + i] = std::copysign(Kronrod::abscissa()[outward], i);
      made.weights[kMiddle + i] = Kronrod::weights()[outward];
      made.gauss_weights[kMiddle + i] = outward % 2 == 1 ? Gauss::weights()[outward / 2] : 0;
    }
    return made;
  }();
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

}  // namespace relc::densities
