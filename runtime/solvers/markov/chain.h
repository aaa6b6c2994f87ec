#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/solvers/markov/coded_vector.h"
#include "runtime/support/base/limits.h"
#include "runtime/support/base/method.h"

namespace relc::markov {

using StateIndex = std::uint32_t;
using MoveIndex = std::uint32_t;

// A finite Markov chain in compressed rows. Only moves to other states are stored, so that no
// solver has to recover a small exit rate by subtraction. Weights are positive and finite, and a
// row names a target once, in no particular order.
struct Chain {
  bool discrete = false;
  std::vector<MoveIndex> row_start{0};
  std::vector<StateIndex> target;
  CodedVector weight;        // rates, or chances in one period
  std::vector<double> stay;  // discrete time only: each state's chance of not moving

  std::size_t size() const { return row_start.size() - 1; }
  std::span<const StateIndex> targets_of(std::size_t state) const {
    return {target.data() + row_start[state], target.data() + row_start[state + 1]};
  }
  // The total weight of a state's moves.
  double exit_weight(std::size_t state) const;

  void reserve(std::size_t moves);
  // The moves from the end of the last row up to `end` make the next.
  void end_row(std::size_t end);
  void end_row() { end_row(target.size()); }
};

// Direct is state elimination or squaring; Iterative is regenerative cycles or uniformization.
enum class Algorithm { Auto, Direct, Iterative };

// What a caller needs of a vector of results x, one entry a state.
struct Request {
  const Limits& limits;
  double tolerance = kDefaultTolerance;
  // Non-negative weights w. The relative error aimed at, and reported, is the worst over the
  // sums w·x. With none, it is the worst over the entries of x themselves.
  std::vector<std::span<const double>> watched;
  Algorithm algorithm = Algorithm::Auto;
  // Work predicted to pass this many multiplications, about half an hour, is refused.
  double max_work = 1e12;
};

}  // namespace relc::markov
