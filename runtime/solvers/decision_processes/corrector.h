#pragma once

// Approximate solutions of A δ + s d = r on one communicating class, where A = diag(R 1 + l) - R
// for its moves R and leaks l.
//
// A is singular, or nearly so, along the vector of ones. The unknown s takes that direction out,
// so the problem is no harder for a discount of 0.999999 than for 0.9. For a class that leaks, d is
// l and the solution of A x = r is δ + s. For one that does not, d is all ones and s is an average.

#include <memory>
#include <optional>

#include "runtime/solvers/markov/chain.h"

namespace relc::decision_processes {

struct Correction {
  std::vector<double> by_state;  // δ
  double shared = 0;             // s
};

class Corrector {
 public:
  virtual ~Corrector() = default;
  // Aims at a relative error of `accuracy`. Nothing if it makes no headway.
  virtual std::optional<Correction> solve(const std::vector<double>& residual,
                                          double accuracy) const = 0;
};

// These must outlive the corrector.
struct ClassMatrix {
  const markov::Chain& moves;
  std::span<const double> leak;
  std::span<const double> direction;  // d
  const Limits& limits;
};

// By state elimination. Null if that is predicted to take more than `max_work` multiplications.
// Only a `thorough` one spends time on finding a good order for a large class.
std::unique_ptr<Corrector> eliminating_corrector(const ClassMatrix& matrix, double max_work,
                                                 bool thorough);

// By BiCGSTAB, preconditioned with symmetric Gauss-Seidel sweeps.
std::unique_ptr<Corrector> iterating_corrector(const ClassMatrix& matrix);

}  // namespace relc::decision_processes
