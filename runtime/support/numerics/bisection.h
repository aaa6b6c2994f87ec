#pragma once

// Where a condition starts to hold, between a point at which it fails and a greater one at which it
// holds. Neither end is tried. Bisection needs no continuity, so it also finds a jump or the end of
// a flat stretch.

#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>

namespace relc::numerics {

// The last pair of such points: neighbouring numbers, or within `share` of the greater one. The
// halvings are counted because a change at 0 has ever smaller numbers beside it.
template <class Number, class Condition>
std::pair<Number, Number> bisect(Number failing, Number holding, const Condition& holds,
                                 double share = 0) {
  constexpr int kMostHalvings = 200;
  for (int halving = 0; halving < kMostHalvings; ++halving) {
    const Number middle = std::midpoint(failing, holding);
    if (middle == failing || middle == holding) break;
    if (share > 0 && holding - failing <= share * holding) break;
    (holds(middle) ? holding : failing) = middle;
  }
  return {failing, holding};
}

// The least such double. It halves the count of doubles, so it takes at most 64 steps on any range.
template <class Condition>
double first_holding(double failing, double holding, const Condition& holds) {
  const auto rank_of = [](double x) {
    const auto bits = std::bit_cast<std::int64_t>(std::abs(x));
    return x < 0 ? -bits : bits;
  };
  const auto of_rank = [](std::int64_t rank) {
    const auto size = std::bit_cast<double>(std::abs(rank));
    return rank < 0 ? -size : size;
  };
  const auto holds_at = [&](std::int64_t rank) { return holds(of_rank(rank)); };
  return of_rank(bisect(rank_of(failing), rank_of(holding), holds_at).second);
}

}  // namespace relc::numerics
