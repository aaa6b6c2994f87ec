#include "runtime/support/base/fraction.h"

#include <cmath>

namespace relc {

RationalPtr make_rational(const Fraction& value) {
  constexpr std::size_t kMostBits = 100'000;
  if (mpz_sizeinbase(value.get_num_mpz_t(), 2) + mpz_sizeinbase(value.get_den_mpz_t(), 2) >
      kMostBits)
    return nullptr;
  const double truncated = value.get_d();
  if (!(std::abs(truncated) < 1e308)) return nullptr;
  const Fraction rest = value - truncated;
  return std::make_shared<const Rational>(Rational{value, truncated + rest.get_d()});
}

}  // namespace relc
