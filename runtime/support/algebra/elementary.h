#pragma once

// Elementary functions of rational functions, as new atoms, and the relations between those.

#include <functional>
#include <map>
#include <set>

#include "runtime/support/algebra/polynomial.h"

namespace relc::algebra {

Rational symbol(const std::string& name, const Fraction& sample);
Rational exp(const Rational& x);
Rational power(const Rational& base, const Rational& exponent);
Rational function_of(Atom::Kind kind, const std::vector<Rational>& arguments);
// One of the two square roots of a polynomial, with its square factors outside.
Rational radical(const Polynomial& square);

std::vector<AtomPtr> atoms_of(const Rational& x);
// Null unless it is one atom.
AtomPtr as_atom(const Rational& x);
std::set<std::string> symbols_in(const Rational& x);
bool depends_on(const Rational& x, const std::string& name);
// All at once.
Rational substituted(const Rational& x, const std::map<std::string, Rational>& values);
Rational derivative(const Rational& x, const std::string& name);

// With no square root squared, and none in a denominator that is free of exponentials.
Rational reduced(const Rational& x);

struct ExponentialTerm {
  Rational coefficient;
  Rational exponent;
};
// As a sum in which no exponent comes twice. Nothing if it has such a sum in its denominator.
std::optional<std::vector<ExponentialTerm>> exponential_terms(const Rational& x);
// With each product of exponentials as one.
Rational collected(const Rational& x);
// With cosines and sines for the exponentials of imaginary numbers.
Rational in_real_form(const Rational& x);

}  // namespace relc::algebra
