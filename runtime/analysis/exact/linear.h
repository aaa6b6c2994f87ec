#pragma once

// Markov chains in rational arithmetic. With the moves w and a killing rate β, the matrix here is
// A = diag(β + w 1) - w. On states that are left for certain it is a non-singular M-matrix, so
// Gaussian elimination needs no pivoting.

#include <exception>
#include <map>
#include <optional>
#include <vector>

#include "runtime/support/base/fraction.h"

namespace relc::exact {

// The answer is not rational, or its fraction is out of reach.
struct Inexact : std::exception {};

using Fractions = std::vector<Fraction>;
// By state, the weights of its moves to other states.
using Moves = std::vector<std::map<std::size_t, Fraction>>;

// The x with A x = b on the states that are `inside`, and 0 on the others.
Fractions solve_onward(const Moves& moves, const std::vector<bool>& inside, Fractions b,
                       const Fraction& killing = 0);

// The closed classes, and the states in none.
struct Recurrence {
  std::vector<std::vector<std::size_t>> classes;
  std::vector<bool> is_transient;
};
Recurrence recurrence_of(const Moves& moves);

// The stationary distribution of a closed class, as a vector over all states.
Fractions stationary(const Moves& moves, const std::vector<std::size_t>& members);

// The expected time in each transient state, and the chance of first entering each other one.
Fractions passage(const Moves& moves, const std::vector<bool>& is_transient,
                  const Fractions& initial);

Fractions long_run(const Moves& moves, const Fractions& initial);

// In discrete time, the distribution after some periods or, with `total`, the sum of those before.
Fractions after_periods(const Moves& moves, Fractions chances, double periods, bool total);

Fraction dot(const Fractions& a, const Fractions& b);

// Throws Inexact once some seconds' worth of arithmetic has been counted.
class Effort {
 public:
  void count(const Fraction& result);

 private:
  double spent_ = 0;
};

}  // namespace relc::exact
