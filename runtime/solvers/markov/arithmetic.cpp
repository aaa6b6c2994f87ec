#include "runtime/solvers/markov/arithmetic.h"

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace relc::markov {
namespace {

template <class Number, class Term>
Number pairwise_sum(std::size_t begin, std::size_t end, const Term& term) {
  if (end - begin > 32) {
    const std::size_t middle = begin + (end - begin) / 2;
    return pairwise_sum<Number>(begin, middle, term) + pairwise_sum<Number>(middle, end, term);
  }
  Number total = 0;
  for (std::size_t i = begin; i < end; ++i) total += term(i);
  return total;
}

}  // namespace

Vector exit_weights(const Chain& chain) {
  Vector exits(chain.size());
  for (std::size_t i = 0; i < chain.size(); ++i) {
    exits[i] = pairwise_sum<double>(chain.row_start[i], chain.row_start[i + 1],
                                    [&](std::size_t move) { return chain.weight[move]; });
  }
  return exits;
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
