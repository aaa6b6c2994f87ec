#pragma once

// What the solvers share about floating point and about the cost of work.

#include <array>
#include <string>

#include "runtime/solvers/markov/solve.h"
#include "runtime/solvers/markov/wide.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::markov {

using WideVector = std::vector<Wide>;
using Watched = std::vector<std::span<const double>>;

// Probabilities are carried multiplied by this, so that the product of two still fits a double and
// what underflows is far below any result that a double can hold.
inline constexpr double kScale = 0x1p500;
// A result below this is accurate to the stated share of this, not of itself.
inline constexpr double kLeastResult = 0x1p-1022;

// Undoes kScale.
inline double unscaled(double x) {
  return x < kLeastResult * kScale ? 0 : x / kScale;
}

// The total weight of each state's moves.
Vector exit_weights(const Chain& chain);

// With an error that does not grow with the length.
double dot(std::span<const double> a, std::span<const double> b);
double sum(std::span<const double> x);
Wide sum(const WideVector& x);

using TwoSums = std::array<double, 2>;
// The sum of the entries, and of their sizes.
TwoSums sum_and_size(std::span<const double> x);

// Each entry divided by `unit`.
Vector narrowed(const WideVector& x, Wide unit = 1);

// While it lives, this thread takes subnormal numbers as 0. They are a hundred times slower.
class FlushSubnormals {
 public:
  FlushSubnormals();
  ~FlushSubnormals();
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
  unsigned saved_ = 0;
};

// Counts multiplications, and looks at the clock every million or so.
class WorkMeter {
 public:
  explicit WorkMeter(const Limits& limits) : limits_(&limits) {}

  void add(double work) {
    done_ += work;
    if (done_ < next_check_) return;
    next_check_ = done_ + kBetweenChecks;
    limits_->check_time();
  }
  double done() const { return done_; }

 private:
  static constexpr double kBetweenChecks = 1e6;

  const Limits* limits_;
  double done_ = 0;
  double next_check_ = kBetweenChecks;
};

// A quicker method is passed over if it would take more than this. The size is fixed, so that a
// chain is solved in the same way on every machine.
inline constexpr double kMostBytesForSpeed = 4e9;

// The refusal of work that would pass Request::max_work.
class TooMuchWork : public TooLarge {
 public:
  using TooLarge::TooLarge;
};

}  // namespace relc::markov
