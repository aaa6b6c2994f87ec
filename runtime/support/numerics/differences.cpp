#include "runtime/support/numerics/differences.h"

#include <algorithm>
#include <cmath>

#include "runtime/support/base/numbers.h"

namespace relc::numerics {
namespace {

// Neville's table for a difference whose error is a series in the square of the step.
class RiddersTable {
 public:
  // Whether it has become much surer.
  bool add(long double difference, double noise) {
    const double before = best.error;
    std::vector<long double> row{difference};
    for (const long double above : row_) {
      const long double gain = std::pow(4.0L, row.size());
      row.push_back((gain * row.back() - above) / (gain - 1));
      const double error = static_cast<double>(std::abs(row.back() - above)) + 2 * noise;
      if (error < best.error) best = {row.back(), error};
    }
    row_ = std::move(row);
    return std::isinf(before) || best.error < before / 2;
  }

  Noisy best{0, kInfinity};

 private:
  std::vector<long double> row_;
};

}  // namespace

bool are_finite(const Values& values) {
  return std::ranges::all_of(values, [](const Noisy& one) { return std::isfinite(one.value); });
}

Point moved(Point x, const Point& direction, double share) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] += share * direction[i];
  return x;
}

Derivatives derivatives_along(const Functions& f, const Point& x, const Values& at_x,
                              const Point& direction) {
  constexpr int kMostLevels = 12;
  constexpr double kEnough = 1e-11;
  std::vector<RiddersTable> first(at_x.size());
  std::vector<RiddersTable> second(at_x.size());
  int levels = 0;
  for (int halvings = 2, idle = 0; halvings < 36 && levels < kMostLevels && idle < 2; ++halvings) {
    const double step = std::ldexp(1.0, -halvings);
    const Values above = f(moved(x, direction, step));
    const Values below = f(moved(x, direction, -step));
    if (!are_finite(above) || !are_finite(below)) {
      if (levels > 0) break;
      continue;
    }
    ++levels;
    ++idle;
    bool is_enough = true;
    for (std::size_t k = 0; k < at_x.size(); ++k) {
      const long double rise = above[k].value - at_x[k].value;
      const long double fall = at_x[k].value - below[k].value;
      const double noise = std::max({above[k].error, below[k].error, at_x[k].error}) +
                           2e-19 * std::abs(static_cast<double>(at_x[k].value));
      if (first[k].add((rise + fall) / (2 * step), noise / step)) idle = 0;
      if (second[k].add((rise - fall) / (step * step), 4 * noise / (step * step))) idle = 0;
      is_enough &= first[k].best.error + second[k].best.error <=
                   kEnough * (std::abs(first[k].best.value) + std::abs(second[k].best.value));
    }
    if (is_enough && levels > 2) break;
  }
  Derivatives found;
  for (std::size_t k = 0; k < at_x.size(); ++k) {
    found.first.push_back(first[k].best);
    found.second.push_back(second[k].best);
  }
  return found;
}

}  // namespace relc::numerics
