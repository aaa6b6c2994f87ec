#pragma once

#include <gmpxx.h>

#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/limits.h"

namespace relc {

using Fraction = mpq_class;

// The answer is not rational, or has no closed form, or either is out of reach. Under --exact the
// decimal answer then stands. A formula is refused with the message, if there is one.
struct Inexact : Error {
  explicit Inexact(std::string reason = {}, std::string hint = {})
      : Error(std::move(reason), std::move(hint)) {}
};

namespace algebra {
struct Quotient;  // in polynomial.h
}

// The number type on which the solvers run for --exact and for formulas: a fraction, or a rational
// function of atoms. Fractions can grow without bound, so each operation is charged by the length
// of its result. It throws Inexact once the thread's budget, some seconds' worth, is spent, and on
// a division by 0.
class Rational {
 public:
  Rational() = default;
  Rational(double value) : fraction_(value) {}
  Rational(Fraction value) : fraction_(std::move(value)) {}
  // In lowest terms.
  explicit Rational(algebra::Quotient quotient);

  static void renew_budget();

  bool is_fraction() const { return !quotient_; }
  // Throws Inexact if it is none.
  const Fraction& fraction() const;
  algebra::Quotient quotient() const;

  Rational& operator+=(const Rational& other);
  Rational& operator-=(const Rational& other);
  Rational& operator*=(const Rational& other);
  Rational& operator/=(const Rational& other);
  friend Rational operator+(Rational a, const Rational& b) { return std::move(a += b); }
  friend Rational operator-(Rational a, const Rational& b) { return std::move(a -= b); }
  friend Rational operator*(Rational a, const Rational& b) { return std::move(a *= b); }
  friend Rational operator/(Rational a, const Rational& b) { return std::move(a /= b); }
  friend bool operator==(const Rational& a, const Rational& b);
  // At the sample values of the symbols.
  friend bool operator<(const Rational& a, const Rational& b);

 private:
  Rational& charged();

  Fraction fraction_;
  std::shared_ptr<const algebra::Quotient> quotient_;
};

// While it lives, this thread looks for closed forms where a result is no fraction, and their
// polynomials are held to these limits.
class ClosedForms {
 public:
  explicit ClosedForms(const Limits& limits);
  ClosedForms(const ClosedForms&) = delete;
  ClosedForms& operator=(const ClosedForms&) = delete;
  ~ClosedForms();

  static bool are_wanted();
  // Before a step that gives about so many terms, and costs about so many operations on words.
  static void charge(double terms, double work);

 private:
  const Limits& limits_;
  ClosedForms* outer_;
  double work_ = 0;
};

}  // namespace relc
