#pragma once

// Chains for tests, and their answers by textbook methods in high precision.

#include <functional>
#include <random>

#include "runtime/solvers/markov/solve.h"

namespace relc::testing {

using markov::Chain;
using markov::Vector;

struct Move {
  std::size_t from;
  std::size_t to;
  double weight;
};

// In discrete time, what is left over stays.
Chain chain_of(std::size_t size, const std::vector<Move>& moves, bool discrete = false);

// States 0 to n, with up(i) from i to i + 1 and down(i) from i to i - 1.
Chain line_of(std::size_t n, const std::function<double(double)>& up,
              const std::function<double(double)>& down);

// Independent parts; bit k of a state is set while part k has failed.
Chain cube_of(const Vector& failure, const Vector& repair);

// Sparse, so often reducible, and in discrete time often periodic. Rates span `decades`.
Chain random_chain(std::mt19937& random, std::size_t size, double decades, bool discrete);

Vector point_mass(std::size_t size, std::size_t state = 0);

// The worst relative gap. Entries that no double can hold count as equal.
double worst_gap(const Vector& actual, const Vector& expected);

Vector reference_transient(const Chain& chain, double time, bool accumulate);
// Long-run shares, and times in transient states, both from the resolvent at a tiny rate.
Vector reference_long_run(const Chain& chain);
Vector reference_sojourn(const Chain& chain);

}  // namespace relc::testing
