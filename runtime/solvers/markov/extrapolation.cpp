#include "runtime/solvers/markov/extrapolation.h"

#include <array>
#include <cmath>

namespace relc::markov {
namespace {

constexpr std::size_t kShortStride = 2;
constexpr std::size_t kLongestStride = 256;

// Normal equations, row by row, each with its right side. Only the upper triangle is filled in.
template <std::size_t count>
using Equations = std::array<double, count*(count + 1)>;

template <std::size_t count>
std::array<double, count> solution_of(Equations<count> equations) {
  const auto at = [&](std::size_t row, std::size_t column) -> double& {
    return equations[row * (count + 1) + column];
  };
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t j = 0; j < k; ++j) at(k, j) = at(j, k);
    // The ridge keeps the weights small where the iterates are all but dependent.
    at(k, k) *= 1 + 1e-12;
  }
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t row = 0; row < count; ++row) {
      if (row == k) continue;
      const double factor = at(row, k) / at(k, k);
      for (std::size_t j = 0; j <= count; ++j) at(row, j) -= factor * at(k, j);
    }
  }
  std::array<double, count> weights;
  for (std::size_t k = 0; k < count; ++k) weights[k] = at(k, count) / at(k, k);
  return weights;
}

// The least squares of last + sum of weight[k] (earlier[k] - last).
template <std::size_t count>
Equations<count> normal_equations(std::array<const double*, count> earlier, const double* last,
                                  double scale, std::size_t first, std::size_t end) {
  Equations<count> equations{};
  for (std::size_t i = first; i < end; ++i) {
    std::array<double, count + 1> column;
    for (std::size_t k = 0; k < count; ++k) column[k] = (earlier[k][i] - last[i]) * scale;
    column[count] = -last[i] * scale;
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t j = k; j <= count; ++j)
        equations[k * (count + 1) + j] += column[k] * column[j];
    }
  }
  return equations;
}

}  // namespace

template <std::size_t count>
void Extrapolation::combine(Vector& value, Vector& residual, std::size_t end, Halves& halves) {
  std::array<const double*, count> values;
  std::array<const double*, count> residuals;
  for (std::size_t k = 0; k < count; ++k) {
    earlier_[k].value.resize(end);
    earlier_[k].residual.resize(end);
    values[k] = earlier_[k].value.data();
    residuals[k] = earlier_[k].residual.data();
  }
  const auto weights =
      solution_of<count>(halves.sums_over(end, [&](std::size_t first, std::size_t last) {
        return normal_equations(residuals, residual.data(), 1 / first_size_, first, last);
      }));
  const auto combined = [weights](std::array<const double*, count> earlier, double last,
                                  std::size_t i) {
    double change = 0;
    for (std::size_t k = 0; k < count; ++k) change += weights[k] * (earlier[k][i] - last);
    return last + change;
  };
  const TwoSums with_and_without = halves.sums_over(end, [&](std::size_t first, std::size_t last) {
    TwoSums sizes{};
    for (std::size_t i = first; i < last; ++i) {
      sizes[0] += std::abs(combined(residuals, residual[i], i));
      sizes[1] += std::abs(residual[i]);
    }
    return sizes;
  });
  const double size = with_and_without[0];
  const double gain = first_size_ / size;
  if (!(gain > (count == 2 ? 1.25 : 3)) && stride_ < kLongestStride) stride_ *= 2;
  if (gain > (count == 2 ? 4 : 30) && stride_ == 2 * kShortStride) stride_ = kShortStride;
  const double weight = sum_and_size(weights)[1];
  if (!(size < 0.9 * with_and_without[1] && weight < 1e5)) return;
  halves.over(end, [&](std::size_t first, std::size_t last) {
    for (std::size_t i = first; i < last; ++i) value[i] = combined(values, value[i], i);
    for (std::size_t i = first; i < last; ++i) residual[i] = combined(residuals, residual[i], i);
  });
  magnification_ += weight * std::sqrt(static_cast<double>(stride_));
}

void Extrapolation::keep(const Vector& value, const Vector& residual, std::size_t end,
                         Halves& halves) {
  if (earlier_.size() == known_) earlier_.emplace_back();
  Iterate& kept = earlier_[known_++];
  for (Vector* copy : {&kept.value, &kept.residual}) {
    if (copy->capacity() < value.size()) parallel::reserve_large(*copy, value.size());
  }
  const auto copy = [&](std::size_t half) {
    const Vector& from = half == 0 ? value : residual;
    (half == 0 ? kept.value : kept.residual).assign(from.data(), from.data() + end);
  };
  halves.both(end, copy);
  if (known_ == 1) first_size_ = halves.sum_and_size(residual, end)[1];
}

void Extrapolation::observe(Vector& value, Vector& residual, std::size_t end, Halves& halves) {
  if (++steps_ < stride_) return;
  steps_ = 0;
  const bool is_long = end > kLongVector;
  if (known_ >= (is_long ? 2 : 4)) {
    is_long ? combine<2>(value, residual, end, halves) : combine<4>(value, residual, end, halves);
    earlier_.resize(is_long ? 2 : 4);
    known_ = 0;
  }
  keep(value, residual, end, halves);
}

}  // namespace relc::markov
