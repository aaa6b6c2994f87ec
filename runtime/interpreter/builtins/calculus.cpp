// `root`, `minimize` and `maximize`, for a user's function.

#include <fmt/core.h>

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <map>

#include "runtime/interpreter/builtins/break_points.h"
#include "runtime/interpreter/builtins/design_space.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

std::pair<double, double> finite_interval(const NativeCall& call) {
  for (const char* end : {"a", "b"}) {
    if (std::isinf(call.number(end).value))
      call.fail(end, fmt::format("`{}` searches between finite ends", call.name()));
  }
  const double a = call.number("a").value;
  const double b = call.number("b").value;
  return {std::min(a, b), std::max(a, b)};
}

// The least distance from x, at least `step`, at which `is_certain` holds of both sides.
double certain_radius(double x, double step, double low, double high,
                      const std::function<bool(double side)>& is_certain) {
  step = std::max({step, 2 * kRoundoff * std::abs(x), (high - low) * 1e-300});
  const auto settled = [&](double side) { return side < low || side > high || is_certain(side); };
  while (step > 0 && !(settled(x - step) && settled(x + step))) step *= 4;
  return step;
}

Value root(const NativeCall& call) {
  const UserFunction f(call);
  const auto [low, high] = finite_interval(call);
  const auto finite_f = [&](double x) { return std::clamp(f(x).value, -1e300, 1e300); };
  const double at_low = finite_f(low);
  const double at_high = finite_f(high);
  if ((at_low > 0 && at_high > 0) || (at_low < 0 && at_high < 0)) {
    throw Error(
        fmt::format("the function is {} at {} and {} at {}, so no root is known to lie between",
                    format_number(at_low), format_number(low), format_number(at_high),
                    format_number(high)),
        "give ends at which its signs differ");
  }
  std::pair bracket(at_low == 0 ? low : high, at_low == 0 ? low : high);
  std::uintmax_t steps = 4000;
  if (at_low != 0 && at_high != 0) {
    bracket = boost::math::tools::toms748_solve(finite_f, low, high, at_low, at_high,
                                                boost::math::tools::eps_tolerance<double>(), steps);
  }
  const double x = bracket.first + (bracket.second - bracket.first) / 2;
  const Number there = f(x);
  if (std::abs(there.value) > std::max(std::abs(at_low), std::abs(at_high))) {
    throw Error(fmt::format("the function changes sign at {} through a pole, not a root",
                            format_number(x)));
  }
  double radius = 0;
  if (there.value != 0 || there.error != 0) {
    radius = certain_radius(
        x, std::max(bracket.second - bracket.first, x == 0 ? (high - low) * 1e-30 : 0), low, high,
        [&](double side) {
          const Number y = f(side);
          return std::abs(y.value) > y.error;
        });
  }
  call.interpreter().used(
      {call.name(), {"bracketing", 0, radius / (x == 0 ? 1 : std::abs(x)), ErrorKind::Bound}});
  return in_unit_of_ends(call, Number{x, 0, radius});
}

// Even steps, and steps that shrink towards the lower end, where a wide range hides its detail.
std::vector<double> scan_points(double low, double high) {
  constexpr int kEvenSteps = 64;
  constexpr int kShrinkingSteps = 30;
  std::vector<double> points{low};
  for (int i = kShrinkingSteps; i >= 1; --i)
    points.push_back(low + std::ldexp((high - low) / kEvenSteps, -i));
  for (int i = 1; i < kEvenSteps; ++i) points.push_back(low + (high - low) / kEvenSteps * i);
  points.push_back(high);
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

// The function at the scan's points, and then at and round each break between them.
std::map<double, Number> scanned(const NativeCall& call, double low, double high) {
  constexpr int kMostBreaks = 200;
  WatchedFunction f(call);
  std::map<double, Sample> samples;
  for (const double x : scan_points(low, high)) samples[x] = f({x});
  int breaks = 0;
  for (auto left = samples.begin(); std::next(left) != samples.end() && breaks < kMostBreaks;) {
    const double from = left->first;
    const double to = std::next(left)->first;
    const auto found = to - from > 1e-8 * std::abs(to)
                           ? f.break_between(left->second, std::next(left)->second, to - from)
                           : std::nullopt;
    const std::size_t known = samples.size();
    const double nearest =
        !found
            ? 0
            : std::max({found->width / 2, 1e-9 * std::abs(found->at.value), 1e-12 * (to - from)});
    for (double distance = nearest;
         found && distance<to - from; distance *= found->width> 0 ? 2 : 16) {
      for (const double x : {found->at.value - distance, found->at.value + distance}) {
        if (x > from && x < to) samples[x] = f({x});
      }
    }
    if (samples.size() > known) {
      ++breaks;
    } else {
      ++left;
    }
  }
  std::map<double, Number> values;
  for (const auto& [x, sample] : samples) values.emplace(x, sample.y);
  return values;
}

// `sign` is -1 for a maximum.
template <int sign>
Value optimum(const NativeCall& call) {
  if (call["a"].is_collection() || call["b"].is_collection() || call.truth("whole") ||
      call.has("such_that"))
    return best_design(call, sign);
  const auto oriented = [](const Number& y) { return sign > 0 ? y : -y; };
  const auto f = [&, given = UserFunction(call)](double x) { return oriented(given(x)); };
  const auto [low, high] = finite_interval(call);
  std::vector<double> points;
  std::size_t best = 0;
  Number least{kInfinity};
  for (const auto& [point, y] : scanned(call, low, high)) {
    if (sign * y.value < least.value) std::tie(best, least) = std::pair(points.size(), oriented(y));
    points.push_back(point);
  }
  double x = points[best];
  double radius = 0;
  if (std::isfinite(least.value) && low < high) {
    const double left = points[best - std::min<std::size_t>(best, 1)];
    const double width = points[std::min(best + 1, points.size() - 1)] - left;
    // The rise above the best point keeps digits that the value itself has no room for.
    const auto rise = [&](double share) {
      return std::min((f(left + share * width) - least).value, 1e300);
    };
    const auto [share, fall] =
        boost::math::tools::brent_find_minima(rise, 0.0, 1.0, std::numeric_limits<double>::digits);
    if (fall < 0) least = f(x = left + share * width);
    double spread = 0;
    radius = certain_radius(x, 1e-9 * width, low, high, [&](double side) {
      const Number gap = f(side) - least;
      if (gap.value <= gap.error) spread = std::max(spread, -gap.value);
      return gap.value > gap.error;
    });
    least.error += spread;
  }
  call.interpreter().used(
      {call.name(),
       {"scan and Brent's method", points.size(),
        least.value == 0 || std::isinf(least.value) ? 0 : least.error / std::abs(least.value)}});
  return eval::record(
      {{"at", in_unit_of_ends(call, Number{x, 0, x == low || x == high ? 0 : radius})},
       {"value", oriented(least)}});
}

}  // namespace

void bind_calculus(eval::NativeTable& table) {
  table["root"] = {root};
  table["minimize"] = {optimum<1>};
  table["maximize"] = {optimum<-1>};
}

}  // namespace relc::builtins
