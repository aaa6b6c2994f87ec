#include "runtime/solvers/markov/arithmetic.h"

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#include <cmath>

#include "runtime/solvers/markov/pairwise_sum.h"
#include "runtime/support/parallel/cores.h"

namespace relc::markov {
namespace {

RELC_VECTORIZED TwoSums sums_side_by_side(std::span<const double> x) {
  constexpr std::size_t kLanes = 8;
  std::array<double, kLanes> sums{};
  std::array<double, kLanes> sizes{};
  for (std::size_t first = 0; first + kLanes <= x.size(); first += kLanes) {
    for (std::size_t i = 0; i < kLanes; ++i) {
      sums[i] += x[first + i];
      sizes[i] += std::abs(x[first + i]);
    }
  }
  TwoSums total{};
  for (std::size_t i = 0; i < kLanes; ++i) total = {total[0] + sums[i], total[1] + sizes[i]};
  for (const double rest : x.last(x.size() % kLanes))
    total = {total[0] + rest, total[1] + std::abs(rest)};
  return total;
}

}  // namespace

Vector exit_weights(const Chain& chain) {
  Vector exits(chain.size());
  for (std::size_t i = 0; i < chain.size(); ++i) exits[i] = chain.exit_weight(i);
  return exits;
}

TwoSums sum_and_size(std::span<const double> x) {
  return sums_side_by_side(x);
}

double dot(std::span<const double> a, std::span<const double> b) {
  return pairwise_sum<double>(0, a.size(), [&](std::size_t i) { return a[i] * b[i]; });
}

double sum(std::span<const double> x) {
  return pairwise_sum<double>(0, x.size(), [&](std::size_t i) { return x[i]; });
}

Wide sum(const WideVector& x) {
  return pairwise_sum<Wide>(0, x.size(), [&](std::size_t i) { return x[i]; });
}

Vector narrowed(const WideVector& x, Wide unit) {
  Vector result(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) result[i] = (x[i] / unit).to_double();
  return result;
}

#ifdef __SSE2__
FlushSubnormals::FlushSubnormals() : saved_(_MM_GET_FLUSH_ZERO_MODE()) {
  _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
}
FlushSubnormals::~FlushSubnormals() {
  _MM_SET_FLUSH_ZERO_MODE(saved_);
}
#else
FlushSubnormals::FlushSubnormals() = default;
FlushSubnormals::~FlushSubnormals() = default;
#endif

}  // namespace relc::markov
