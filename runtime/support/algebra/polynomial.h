#pragma once

// Polynomials with whole coefficients, on FLINT. Their variables are atoms: symbols, and functions
// such as exp(-λt), which count as independent of each other. elementary.h knows the relations.

#include <optional>

#include "runtime/support/algebra/rational.h"

namespace relc::algebra {

struct Atom {
  // In the order in which they stand in a product.
  enum class Kind { Symbol, Sqrt, Power, Gamma, Log, Cos, Sin, Exp };

  Kind kind = Kind::Symbol;
  std::string key;  // a symbol's name; equal atoms have equal keys
  std::vector<Rational> arguments;
  Fraction sample;  // of a symbol: a value that it may have, which decides signs
};
using AtomPtr = std::shared_ptr<const Atom>;

class Polynomial {
 public:
  struct Term {
    mpz_class coefficient;
    std::vector<std::pair<AtomPtr, long>> powers;
  };
  // With a power for each of some atoms.
  struct Monomial {
    mpz_class coefficient;
    std::vector<long> powers;
  };
  struct Factor;
  struct Common;

  explicit Polynomial(const mpz_class& constant);
  explicit Polynomial(const AtomPtr& atom);
  // The atoms are sorted by their keys, and no two monomials are alike.
  Polynomial(const std::vector<AtomPtr>& atoms, const std::vector<Monomial>& monomials);

  std::size_t size() const;
  std::vector<Term> terms() const;
  std::vector<AtomPtr> atoms() const;
  std::optional<mpz_class> constant() const;
  bool leads_with_minus() const;

  // By the power of the atom, from 0.
  std::vector<Polynomial> coefficients_in(const Atom& atom) const;
  Polynomial derivative(const Atom& atom) const;
  // The first is a constant. Unless `fully`, only constants and atoms are split off.
  std::vector<Factor> factors(bool fully) const;

  friend Polynomial operator-(const Polynomial& a);
  friend Polynomial operator+(const Polynomial& a, const Polynomial& b);
  friend Polynomial operator*(const Polynomial& a, const Polynomial& b);
  friend bool operator==(const Polynomial& a, const Polynomial& b);
  // The greatest common divisor, and the two divided by it.
  friend Common common_factor(const Polynomial& a, const Polynomial& b);

 private:
  struct Ring;
  struct Data;
  using RingPtr = std::shared_ptr<const Ring>;

  explicit Polynomial(const RingPtr& ring);
  static RingPtr joint_ring(const Polynomial& a, const Polynomial& b);
  Polynomial in(const RingPtr& ring) const;
  std::optional<long> place_of(const Atom& atom) const;
  double words() const;

  std::shared_ptr<Data> data_;  // never changed once it is shared
};

struct Polynomial::Factor {
  Polynomial base;
  long power;
};

struct Polynomial::Common {
  Polynomial factor;
  Polynomial first_rest;
  Polynomial second_rest;
};

struct Quotient {
  Polynomial numerator;
  Polynomial denominator;
};

inline Rational as_rational(const Polynomial& polynomial) {
  return Rational(Quotient{polynomial, Polynomial(1)});
}

}  // namespace relc::algebra
