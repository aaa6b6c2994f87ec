#include "runtime/support/numerics/minimum.h"

#include <algorithm>
#include <boost/random/sobol.hpp>
#include <cmath>

#include "runtime/support/base/numbers.h"

namespace relc::numerics {
namespace {

// Lower is better: first by how far the constraints are broken, and then by the objective.
using Merit = std::pair<double, long double>;

// A local search may end this share of a margin's slope outside.
Merit merit_at(const Problem& problem, const Point& x, double slack) {
  const Values there = problem.values(x);
  if (!are_finite(there)) return {kInfinity, 0};
  Point slopes(there.size());
  const Point scale = slack > 0 && there.size() > 1 ? problem.scale(x) : Point();
  for (std::size_t i = 0; i < scale.size(); ++i) {
    Point next = x;
    next[i] += (x[i] + 1e-3 * scale[i] > problem.high[i] ? -1e-3 : 1e-3) * scale[i];
    const Values beside = problem.values(next);
    for (std::size_t k = 1; k < there.size() && are_finite(beside); ++k)
      slopes[k] += 1e3 * std::abs(beside[k].value - there[k].value);
  }
  double excess = 0;
  for (std::size_t k = 1; k < there.size(); ++k) {
    const auto margin = static_cast<double>(there[k].value);
    const double broken = problem.is_equality[k - 1] ? std::abs(margin) : -margin;
    excess += std::max(0.0, broken - slack * slopes[k]);
  }
  return {excess, there[0].value};
}

constexpr double kSlack = 1e-7;

bool has_equality(const Problem& problem) {
  return std::ranges::count(problem.is_equality, true) > 0;
}

// A simplex collapses on a ridge, so it is opened again for as long as that gains.
Point without_derivatives(const Problem& problem, Point x) {
  if (has_equality(problem)) return by_quadratic_programs(problem, x);
  Merit best = merit_at(problem, x, 0);
  double share = 0.1;
  for (int runs = 0; runs < 12 && share > 1e-8; ++runs) {
    const Point steps = moved(Point(x.size()), problem.scale(x), share);
    const Point next = by_simplex(problem, x, steps);
    const Merit merit = merit_at(problem, next, 0);
    double distance = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (next[i] != x[i]) distance = std::max(distance, std::abs((next[i] - x[i]) / steps[i]));
    }
    if (!(merit < best) || distance < 1e-3) share /= 300;
    if (merit < best) std::tie(x, best) = std::pair(next, merit);
  }
  return x;
}

// Searches from round `centre` show how well the place and the value are settled.
std::optional<Minimum> by_spread(const Problem& problem, const Point& centre) {
  constexpr int kSearches = 4;
  const Point scale = problem.scale(centre);
  std::vector<std::pair<long double, Point>> ends;
  for (int search = 0; search <= kSearches; ++search) {
    Point x = centre;
    for (std::size_t i = 0; i < x.size() && search > 0; ++i) {
      const double share = std::fmod(0.618034 * static_cast<double>(search * (2 * i + 1) + i), 1);
      x[i] = std::clamp(x[i] + (share - 0.5) * scale[i] / 2, problem.low[i], problem.high[i]);
    }
    if (merit_at(problem, x, 0).first > 0) x = by_quadratic_programs(problem, x);
    for (int halvings = 0;
         halvings < 8 && !has_equality(problem) && merit_at(problem, x, 0).first > 0; ++halvings) {
      for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::midpoint(x[i], centre[i]);
    }
    x = without_derivatives(problem, x);
    const Merit merit = merit_at(problem, x, has_equality(problem) ? kSlack : 0);
    if (merit.first == 0) ends.emplace_back(merit.second, x);
  }
  if (ends.empty()) return std::nullopt;
  std::ranges::sort(ends);
  if (auto smooth = by_newton(problem, ends[0].second)) {
    if (smooth->value.value <= ends[0].first + smooth->value.error) return smooth;
  }
  // The worst may have ended in another dip. Without a second, nothing is known.
  if (ends.size() > 3) ends.pop_back();
  const Point& at = ends[0].second;
  Minimum found{at, moved(Point(at.size()), scale, ends.size() > 1 ? 1e-9 : 1),
                problem.values(at)[0]};
  found.value.error += 4 * static_cast<double>(ends.back().first - ends[0].first);
  for (const auto& end : ends) {
    for (std::size_t i = 0; i < at.size(); ++i)
      found.radius[i] = std::max(found.radius[i], 4 * std::abs(end.second[i] - at[i]));
  }
  // The searches stop this near to a kink or to an edge, and may all stop alike.
  for (std::size_t i = 0; i < 2 * at.size(); ++i) {
    Point x = at;
    const double step = (ends.size() > 1 ? 1e-9 : 0.1) * scale[i / 2] * (i % 2 == 0 ? 1 : -1);
    x[i / 2] = std::clamp(x[i / 2] + step, problem.low[i / 2], problem.high[i / 2]);
    if (const Values there = problem.values(x); are_finite(there))
      found.value.error += static_cast<double>(std::abs(there[0].value - found.value.value));
  }
  return found;
}

// Half of the sample is even in the logarithm, where a range spans orders of magnitude.
Point sample_point(const Problem& problem, const Point& shares, bool is_geometric) {
  Point x = shares;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double low = problem.low[i];
    const double high = problem.high[i];
    const double least = low == 0 ? 1e-6 * high : low;
    x[i] = is_geometric && least > 0 && high > 20 * least
               ? least * std::pow(high / least, shares[i])
               : std::lerp(low, high, shares[i]);
    x[i] = std::clamp(x[i], low, high);
  }
  return x;
}

}  // namespace

std::optional<Minimum> minimum_from(const Problem& problem, const std::vector<Point>& starts) {
  Point best;
  Merit least{kInfinity, kInfinity};
  for (const Point& start : starts) {
    for (const Point& x : {by_quadratic_programs(problem, start), start}) {
      if (const Merit merit = merit_at(problem, x, kSlack); merit < least)
        std::tie(best, least) = std::pair(x, merit);
    }
  }
  if (least.first > 0) return std::nullopt;
  if (auto smooth = by_newton(problem, best)) return smooth;
  if (auto rough = by_spread(problem, best)) return rough;
  // A margin may touch 0 far from where its constraint holds.
  const auto allowed = std::ranges::find_if(
      starts, [&](const Point& x) { return merit_at(problem, x, 0).first == 0; });
  return allowed == starts.end() ? std::nullopt : by_spread(problem, *allowed);
}

std::optional<Minimum> minimum_in_box(const Problem& problem) {
  const std::size_t size = problem.low.size();
  const std::size_t most_starts = size <= 10 ? 8 : 4;
  struct Sampled {
    Merit merit;
    Point x;
  };
  std::vector<Sampled> sample;
  boost::random::sobol sequence(size);
  for (std::size_t k = 0; k < 64 + 64 * size; ++k) {
    Point shares(size, static_cast<double>(k));  // the lowest corner and the highest come first
    for (double& share : shares) share = k < 2 ? share : std::ldexp(sequence(), -64);
    const Point x = sample_point(problem, shares, k % 4 >= 2);
    sample.push_back({merit_at(problem, x, 0), x});
  }
  std::stable_sort(sample.begin(), sample.end(),
                   [](const Sampled& a, const Sampled& b) { return a.merit < b.merit; });
  std::vector<Point> starts;
  for (const Sampled& one : sample) {
    const auto is_near = [&](const Point& start) {
      for (std::size_t i = 0; i < size; ++i) {
        const double reach =
            std::min(problem.high[i] - problem.low[i], 5 * problem.scale(start)[i]);
        if (std::abs(start[i] - one.x[i]) > 0.1 * reach) return false;
      }
      return true;
    };
    if (starts.size() < most_starts && std::ranges::none_of(starts, is_near))
      starts.push_back(one.x);
  }
  return minimum_from(problem, starts);
}

}  // namespace relc::numerics
