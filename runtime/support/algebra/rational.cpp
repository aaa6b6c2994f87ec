#include "runtime/support/algebra/rational.h"

#include <fmt/core.h>

#include <utility>

#include "runtime/support/algebra/evaluation.h"
#include "runtime/support/algebra/polynomial.h"

namespace relc {
namespace {

using algebra::Polynomial;
using algebra::Quotient;

thread_local double rational_work = 0;
thread_local ClosedForms* closed_forms = nullptr;

// Henrici's rules (1956), which take the common factors out of the smallest polynomials.
Quotient sum_of(const Quotient& a, const Quotient& b) {
  const auto [common, own_a, own_b] = common_factor(a.denominator, b.denominator);
  const auto reduced = common_factor(a.numerator * own_b + b.numerator * own_a, common);
  return {reduced.first_rest, own_a * own_b * reduced.second_rest};
}

Quotient product_of(const Quotient& a, const Quotient& b) {
  const auto across = common_factor(a.numerator, b.denominator);
  const auto back = common_factor(b.numerator, a.denominator);
  return {across.first_rest * back.first_rest, across.second_rest * back.second_rest};
}

}  // namespace

Rational::Rational(Quotient quotient) {
  if (quotient.denominator.leads_with_minus())
    quotient = {-quotient.numerator, -quotient.denominator};
  const auto above = quotient.numerator.constant();
  const auto below = quotient.denominator.constant();
  if (above == 0) return;
  if (above && below) {
    fraction_ = Fraction(*above, *below);
  } else {
    quotient_ = std::make_shared<const Quotient>(std::move(quotient));
  }
}

const Fraction& Rational::fraction() const {
  if (quotient_) throw Inexact();
  return fraction_;
}

Quotient Rational::quotient() const {
  if (quotient_) return *quotient_;
  return {Polynomial(fraction_.get_num()), Polynomial(fraction_.get_den())};
}

void Rational::renew_budget() {
  rational_work = 0;
}

Rational& Rational::charged() {
  constexpr double kMostWork = 1.5e9;
  const auto words = static_cast<double>(mpz_size(fraction_.get_num_mpz_t()) +
                                         mpz_size(fraction_.get_den_mpz_t()));
  rational_work += 20 + words * (4 + words / 16);
  if (rational_work > kMostWork) throw Inexact("its fractions grow too long");
  return *this;
}

Rational& Rational::operator+=(const Rational& other) {
  if (!other.quotient_ && sgn(other.fraction_) == 0) return *this;
  if (!quotient_ && sgn(fraction_) == 0) return *this = other;
  if (quotient_ || other.quotient_) return *this = Rational(sum_of(quotient(), other.quotient()));
  fraction_ += other.fraction_;
  return charged();
}

Rational& Rational::operator-=(const Rational& other) {
  if (quotient_ || other.quotient_) return *this += other * -1;
  fraction_ -= other.fraction_;
  return charged();
}

Rational& Rational::operator*=(const Rational& other) {
  if (quotient_ || other.quotient_) {
    if (other == 1 || *this == 0) return *this;
    if (*this == 1 || other == 0) return *this = other;
    return *this = Rational(product_of(quotient(), other.quotient()));
  }
  fraction_ *= other.fraction_;
  return sgn(fraction_) == 0 ? *this : charged();
}

Rational& Rational::operator/=(const Rational& other) {
  if (other.quotient_)
    return *this *= Rational(Quotient{other.quotient_->denominator, other.quotient_->numerator});
  if (sgn(other.fraction_) == 0) throw Inexact();
  if (quotient_) return *this *= Fraction(1 / other.fraction_);
  fraction_ /= other.fraction_;
  return charged();
}

bool operator==(const Rational& a, const Rational& b) {
  if (!a.quotient_ || !b.quotient_) return a.quotient_ == b.quotient_ && a.fraction_ == b.fraction_;
  return a.quotient_->numerator == b.quotient_->numerator &&
         a.quotient_->denominator == b.quotient_->denominator;
}

bool operator<(const Rational& a, const Rational& b) {
  if (!a.quotient_ && !b.quotient_) return a.fraction_ < b.fraction_;
  return algebra::sign_at_samples(a - b) < 0;
}

ClosedForms::ClosedForms(const Limits& limits)
    : limits_(limits), outer_(std::exchange(closed_forms, this)) {}

ClosedForms::~ClosedForms() {
  closed_forms = outer_;
}

bool ClosedForms::are_wanted() {
  return closed_forms != nullptr;
}

void ClosedForms::charge(double terms, double work) {
  // For each element that a list may have.
  constexpr double kTerms = 0.02;
  constexpr double kWork = 2000;
  constexpr double kWorkBetweenChecks = 1e6;
  if (closed_forms == nullptr) return;
  const Limits& limits = closed_forms->limits_;
  const auto length = static_cast<double>(limits.max_list_length);
  const double before = std::exchange(closed_forms->work_, closed_forms->work_ + work);
  if (terms > kTerms * length || before + work > kWork * length) {
    throw LimitError("this formula grows too large",
                     "name fewer params, or make the model smaller; --max-list-length raises the "
                     "limit");
  }
  if (std::floor(before / kWorkBetweenChecks) == std::floor((before + work) / kWorkBetweenChecks))
    return;
  limits.check_time();
  limits.check_memory(0, "this formula");
}

}  // namespace relc
