#pragma once

#include <algorithm>
#include <array>

#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/support/parallel/cores.h"

namespace relc::markov {

// Loops over the states in two halves, which run at once where there are two cores. The halves are
// the same where there is one, and so are the digits.
class Halves {
 public:
  explicit Halves(const Limits& limits) : cores_(std::min(limits.thread_count(), 2U)) {}

  template <class Work>
  void run(const Work& work) {
    cores_.for_each(2, [&](unsigned, std::size_t half) {
      const FlushSubnormals flush;
      work(half);
    });
  }

  // The same, but one after the other where each has only so few states to see to.
  template <class Work>
  void both(std::size_t states, const Work& work) {
    if (states > kWorthSharing) return run(work);
    work(0);
    work(1);
  }

  // Calls part(first, end) for ranges that make up [0, end).
  template <class Part>
  void over(std::size_t end, const Part& part) {
    if (end <= kWorthSharing) return part(std::size_t{0}, end);
    run([&](std::size_t half) { part(half * end / 2, (half + 1) * end / 2); });
  }

  // The sums, entry by entry, of the arrays that `part` gives for those ranges.
  template <class Part>
  auto sums_over(std::size_t end, const Part& part) {
    std::array<decltype(part(end, end)), 2> sums{};
    over(end, [&](std::size_t first, std::size_t last) {
      sums[first == 0 ? 0 : 1] = part(first, last);
    });
    for (std::size_t k = 0; k < sums[0].size(); ++k) sums[0][k] += sums[1][k];
    return sums[0];
  }

  TwoSums sum_and_size(const Vector& x, std::size_t end) {
    return sums_over(end, [&](std::size_t first, std::size_t last) {
      return markov::sum_and_size(std::span(x).subspan(first, last - first));
    });
  }

 private:
  static constexpr std::size_t kWorthSharing = 100'000;

  parallel::Cores cores_;
};

}  // namespace relc::markov
