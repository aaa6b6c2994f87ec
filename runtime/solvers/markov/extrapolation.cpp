#include "runtime/solvers/markov/extrapolation.h"

#include <array>
#include <cmath>

#include "runtime/support/parallel/cores.h"

namespace relc::markov {
namespace {

constexpr std::size_t kEarlierIterates = 4;
constexpr std::size_t kLongestStride = 256;

double total_size(const Vector& x, std::size_t end) {
  double size = 0;
  for (std::size_t i = 0; i < end; ++i) size += std::abs(x[i]);
  return size;
}

}  // namespace

// The least squares of residual + sum of weight[k] (earlier[k] - residual), by normal equations.
Vector Extrapolation::best_weights(const Vector& residual, std::size_t end) const {
  constexpr std::size_t kCount = kEarlierIterates;
  const double scale = 1 / total_size(residual, end);
  std::array<std::array<double, kCount + 1>, kCount> equations{};
  for (std::size_t i = 0; i < end; ++i) {
    std::array<double, kCount + 1> column{};
    for (std::size_t k = 0; k < kCount; ++k) {
      column[k] = (earlier_[k].residual[i] - residual[i]) * scale;
    }
    column[kCount] = -residual[i] * scale;
    for (std::size_t k = 0; k < kCount; ++k) {
      for (std::size_t j = 0; j <= kCount; ++j) equations[k][j] += column[k] * column[j];
    }
  }
  // The ridge keeps the weights small where the iterates are all but dependent.
  for (std::size_t k = 0; k < kCount; ++k) equations[k][k] *= 1 + 1e-12;
  for (std::size_t k = 0; k < kCount; ++k) {
    for (std::size_t row = 0; row < kCount; ++row) {
      if (row == k) continue;
      const double factor = equations[row][k] / equations[k][k];
      for (std::size_t j = 0; j <= kCount; ++j) equations[row][j] -= factor * equations[k][j];
    }
  }
  Vector weights(kCount);
  for (std::size_t k = 0; k < kCount; ++k) weights[k] = equations[k][kCount] / equations[k][k];
  return weights;
}

void Extrapolation::combine(Vector& value, Vector& residual, std::size_t end) {
  for (Iterate& iterate : earlier_) {
    iterate.value.resize(end);
    iterate.residual.resize(end);
  }
  const Vector weights = best_weights(residual, end);
  const auto combined = [&](double last, Vector Iterate::*member, std::size_t i) {
    double change = 0;
    for (std::size_t k = 0; k < kEarlierIterates; ++k) {
      change += weights[k] * ((earlier_[k].*member)[i] - last);
    }
    return last + change;
  };
  double size = 0;
  for (std::size_t i = 0; i < end; ++i)
    size += std::abs(combined(residual[i], &Iterate::residual, i));
  if (!(size < total_size(earlier_[0].residual, end) / 3) && stride_ < kLongestStride) stride_ *= 2;
  const double weight = total_size(weights, weights.size());
  if (!(size < 0.9 * total_size(residual, end) && weight < 1e5)) return;
  for (std::size_t i = 0; i < end; ++i) {
    value[i] = combined(value[i], &Iterate::value, i);
    residual[i] = combined(residual[i], &Iterate::residual, i);
  }
  magnification_ += weight * std::sqrt(static_cast<double>(stride_));
}

void Extrapolation::observe(Vector& value, Vector& residual, std::size_t end) {
  if (++steps_ < stride_) return;
  steps_ = 0;
  if (known_ == kEarlierIterates) {
    known_ = 0;
    return combine(value, residual, end);
  }
  const auto keep = [&](const Vector& from, Vector& copy) {
    if (copy.capacity() < from.size()) parallel::reserve_large(copy, from.size());
    copy.assign(from.data(), from.data() + end);
  };
  earlier_.resize(kEarlierIterates);
  keep(value, earlier_[known_].value);
  keep(residual, earlier_[known_++].residual);
}

}  // namespace relc::markov
