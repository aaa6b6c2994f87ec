#pragma once

#include <gmpxx.h>

#include "runtime/support/base/diagnostic.h"

namespace relc {

using Fraction = mpq_class;

// The answer is not rational, or its fraction is out of reach. The decimal answer then stands.
struct Inexact : Error {
  Inexact() : Error(std::string()) {}
};

// The number type on which the solvers run for --exact. Fractions can grow without bound, so each
// operation is charged by the length of its result. It throws Inexact once the thread's budget,
// some seconds' worth, is spent, and on a division by 0.
class Rational {
 public:
  Rational() = default;
  Rational(double value) : fraction_(value) {}
  Rational(Fraction value) : fraction_(std::move(value)) {}

  static void renew_budget();

  const Fraction& fraction() const { return fraction_; }

  Rational& operator+=(const Rational& other);
  Rational& operator-=(const Rational& other);
  Rational& operator*=(const Rational& other);
  Rational& operator/=(const Rational& other);
  friend Rational operator+(Rational a, const Rational& b) { return std::move(a += b); }
  friend Rational operator-(Rational a, const Rational& b) { return std::move(a -= b); }
  friend Rational operator*(Rational a, const Rational& b) { return std::move(a *= b); }
  friend Rational operator/(Rational a, const Rational& b) { return std::move(a /= b); }
  friend bool operator==(const Rational& a, const Rational& b) {
    return a.fraction_ == b.fraction_;
  }
  friend bool operator<(const Rational& a, const Rational& b) { return a.fraction_ < b.fraction_; }

 private:
  Rational& charged();

  Fraction fraction_;
};

}  // namespace relc
