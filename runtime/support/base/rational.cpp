#include "runtime/support/base/rational.h"

namespace relc {
namespace {

thread_local double rational_work = 0;

}  // namespace

void Rational::renew_budget() {
  rational_work = 0;
}

Rational& Rational::charged() {
  constexpr double kMostWork = 1.5e9;
  const auto words = static_cast<double>(mpz_size(fraction_.get_num_mpz_t()) +
                                         mpz_size(fraction_.get_den_mpz_t()));
  rational_work += 20 + words * (4 + words / 16);
  if (rational_work > kMostWork) throw Inexact();
  return *this;
}

Rational& Rational::operator+=(const Rational& other) {
  if (sgn(other.fraction_) == 0) return *this;
  fraction_ += other.fraction_;
  return charged();
}

Rational& Rational::operator-=(const Rational& other) {
  fraction_ -= other.fraction_;
  return charged();
}

Rational& Rational::operator*=(const Rational& other) {
  fraction_ *= other.fraction_;
  return sgn(fraction_) == 0 ? *this : charged();
}

Rational& Rational::operator/=(const Rational& other) {
  if (sgn(other.fraction_) == 0) throw Inexact();
  fraction_ /= other.fraction_;
  return charged();
}

}  // namespace relc
