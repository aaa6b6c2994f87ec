#pragma once

// Integrals and inverse transforms in closed form. Each throws Inexact where it finds none.

#include "runtime/support/algebra/elementary.h"

namespace relc::algebra {

// A new symbol that no user can write, for a variable that does not outlast a calculation.
Rational bound_variable();
// `x`, with `value` for the symbol `variable`.
Rational at(const Rational& x, const Rational& variable, const Rational& value);
Rational derivative_by(const Rational& x, const Rational& variable);

// Over t from 0 to `end`, of a sum of polynomials in t times exponentials. Their exponents are
// linear in t or, without an end, multiples of a power of t. The caller knows that it converges.
Rational integral(const Rational& x, const Rational& t, const std::optional<Rational>& end);

// The function of t whose Laplace transform is `x`, a proper rational function of s, by its
// residues. Each factor of the denominator has the degree 1 or 2 in s. In discrete time the
// transform is the sum of f(t) / (1 + s)^(t + 1).
Rational inverse_transform(const Rational& x, const Rational& s, const Rational& t,
                           bool is_discrete);

}  // namespace relc::algebra
