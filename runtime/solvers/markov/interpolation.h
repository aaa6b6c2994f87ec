#pragma once

// Polynomials with whole coefficients, from their values modulo primes: Newton's interpolation on a
// grid, and the Chinese remainder theorem until one more prime changes nothing.

#include <functional>

#include "runtime/solvers/markov/residues.h"
#include "runtime/support/algebra/polynomial.h"

namespace relc::markov {

struct DegreeBounds {
  std::vector<long> by_variable;
  long total = 0;

  // Of the box that holds all such terms.
  double box() const;
};

// A numerator and a denominator at many points, each of which has a value for each variable.
// `for_prime` is called first for each new prime, and gives the function for it.
using PairOfValues = std::function<std::array<Residues, 2>(const std::vector<Residues>& point)>;
std::array<std::vector<algebra::Polynomial::Monomial>, 2> interpolated(
    const DegreeBounds& bounds, const std::function<PairOfValues(unsigned long prime)>& for_prime);

}  // namespace relc::markov
