#pragma once

// Reduced-rank extrapolation of a linear iteration. A combination of iterates, with weights that
// add up to 1, has the same combination of their residuals; the one with the least residual is free
// of the few slowest modes. It only speeds an iteration up: error bounds never rest on it.

#include "runtime/solvers/markov/halves.h"

namespace relc::markov {

class Extrapolation {
 public:
  // Beyond this length, two earlier iterates are kept and not four. That halves the memory, and
  // costs about a tenth more steps.
  static constexpr std::size_t kLongVector = 1'500'000;

  // Forgets the iterates so far.
  void restart(std::size_t stride) {
    earlier_.clear();
    known_ = 0;
    steps_ = 0;
    stride_ = stride;
  }
  // Call after each step. Now and then it replaces both vectors, which are 0 from `end` on.
  void observe(Vector& value, Vector& residual, std::size_t end, Halves& halves);

  // Steps between the iterates that are combined. It grows while the gain is poor.
  std::size_t stride() const { return stride_; }
  // By how much, in all, the weights have magnified the rounding of the values.
  double magnification() const { return magnification_; }

 private:
  struct Iterate {
    Vector value;
    Vector residual;
  };

  template <std::size_t count>
  void combine(Vector& value, Vector& residual, std::size_t end, Halves& halves);
  void keep(const Vector& value, const Vector& residual, std::size_t end, Halves& halves);

  std::vector<Iterate> earlier_;
  std::size_t known_ = 0;  // the rest of `earlier_` is room
  double first_size_ = 0;  // of the residual of the first
  std::size_t steps_ = 0;
  std::size_t stride_ = 2;
  double magnification_ = 0;
};

}  // namespace relc::markov
