#pragma once

// A mean in a chain whose weights are rational functions of a few symbols, as a ratio of two
// determinants (Cramer's rule). They are interpolated from eliminations modulo primes, in which
// nothing grows on the way.

#include "runtime/solvers/markov/chain.h"
#include "runtime/support/algebra/rational.h"

namespace relc::markov {

struct SymbolicChain {
  const Chain& graph;
  const std::vector<Rational>& weight;
  const Limits& limits;
};

// Each gives nothing where DirectSolver is the quicker: for small classes, or for many symbols.

// Over all time, in the transient states or, with `killing`, in all that have moves.
std::optional<Rational> total_by_determinants(const SymbolicChain& chain,
                                              const std::vector<Rational>& initial,
                                              const std::vector<Rational>& values,
                                              const Rational& killing = 0);
std::optional<Rational> long_run_by_determinants(const SymbolicChain& chain,
                                                 const std::vector<Rational>& values);

}  // namespace relc::markov
