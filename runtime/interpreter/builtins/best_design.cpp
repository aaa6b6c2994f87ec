// The search of `minimize` and `maximize` over several numbers, or whole ones, or under a
// condition.

#include <fmt/core.h>

#include "runtime/interpreter/builtins/design_space.h"
#include "runtime/interpreter/builtins/misses.h"
#include "runtime/interpreter/builtins/user_function.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/numerics/lattice_search.h"
#include "runtime/support/numerics/minimum.h"

namespace relc::builtins {
namespace {

using numerics::Noisy;
using numerics::Point;

// The cheaper of the two functions is asked of at most so many points, and the other of so many.
constexpr double kMostListedPoints = 1 << 21;
constexpr std::size_t kMostCandidates = 200'000;
constexpr std::size_t kMostInLocalSearch = 20'000;

struct Design {
  Point at;  // empty if none is allowed
  Point radius;
  std::string method;
  bool is_complete = false;
  bool is_sure = true;  // of `such_that`, here and at every better design
  double doubt = 0;     // by how much the best value may differ from that at `at`
};

class WholeSearch {
 public:
  explicit WholeSearch(DesignSpace& space)
      : space_(space), value_comes_first_(space.has_costlier_conditions(space.high())) {}

  Design run() {
    double size = 1;
    for (std::size_t i = 0; i < space_.low().size(); ++i) size *= count_along(i);
    if (size > kMostListedPoints) return by_local_search();
    auto places = first_numbers<std::size_t>(static_cast<std::size_t>(size));
    return value_comes_first_ ? best_first(places) : allowed_first(places);
  }

 private:
  double count_along(std::size_t i) const { return space_.high()[i] - space_.low()[i] + 1; }

  // In the order of a dictionary.
  Point point_at(std::size_t place) const {
    Point x = space_.low();
    for (std::size_t i = x.size(); i-- > 0; place /= static_cast<std::size_t>(count_along(i)))
      x[i] += static_cast<double>(place % static_cast<std::size_t>(count_along(i)));
    return x;
  }
  DesignSpace::PointAt points_at(std::span<const std::size_t> places) const {
    return [this, places](std::size_t k) { return point_at(places[k]); };
  }

  // Of a point that is allowed, where f must have a value.
  Noisy checked(const Noisy& value, const Point& x) const {
    return std::isnan(value.value) ? noisy(space_.objective(x)) : value;
  }

  Design allowed_first(std::vector<std::size_t>& places) {
    const auto verdicts = space_.verdicts(places.size(), points_at(places));
    std::vector<std::size_t> near_misses;
    std::ranges::copy_if(places, std::back_inserter(near_misses), [&](std::size_t place) {
      return verdicts[place].excess > 0 && !verdicts[place].is_sure;
    });
    std::erase_if(places, [&](std::size_t place) { return verdicts[place].excess > 0; });
    if (places.empty()) return {.is_complete = true};
    if (places.size() > kMostCandidates) return by_local_search();
    std::vector<Noisy> values = space_.objectives(places.size(), points_at(places));
    std::size_t best = 0;
    long double least = kInfinity;
    for (std::size_t k = 0; k < values.size(); ++k) {
      const Noisy y = values[k] = checked(values[k], point_at(places[k]));
      // Of designs that differ only by rounding, the first is taken.
      const long double tie = std::min<long double>(y.error, 1e-12 * std::abs(y.value));
      if (y.value + tie < values[best].value) best = k;
      least = std::min(least, y.value - y.error);
    }
    const long double value = values[best].value;
    const bool is_sure =
        verdicts[places[best]].is_sure &&
        std::ranges::none_of(space_.objectives(near_misses.size(), points_at(near_misses)),
                             [&](const Noisy& y) { return y.value < value; });
    const double doubt = std::isinf(value) ? 0 : static_cast<double>(value - least);
    return {point_at(places[best]), {}, "complete search", true, is_sure, doubt};
  }

  Design best_first(std::vector<std::size_t>& places) {
    constexpr std::size_t kAtOnce = 128;
    const std::vector<Noisy> values = space_.objectives(places.size(), points_at(places));
    // A point without a value comes first, since it is a fault if it is allowed.
    const auto key = [&](std::size_t k) {
      return std::isnan(values[k].value) ? -kInfinity : values[k].value;
    };
    std::stable_sort(places.begin(), places.end(),
                     [&](std::size_t a, std::size_t b) { return key(a) < key(b); });
    bool is_sure = true;
    for (std::size_t first = 0; first < places.size(); first += kAtOnce) {
      if (first > kMostCandidates) return by_local_search();
      const auto batch = std::span(places).subspan(first, std::min(kAtOnce, places.size() - first));
      const auto verdicts = space_.verdicts(batch.size(), points_at(batch));
      for (std::size_t k = 0; k < batch.size(); ++k) {
        is_sure &= verdicts[k].is_sure;
        if (verdicts[k].excess == 0)
          return {point_at(batch[k]), {}, "complete search", true, is_sure};
      }
    }
    return {.is_complete = true};
  }

  Design by_local_search() {
    const auto ranking = [&](const std::vector<Point>& points) {
      const auto verdicts =
          space_.verdicts(points.size(), [&](std::size_t k) { return points[k]; });
      auto ranks = mapped<numerics::Rank>(
          verdicts, [](const auto& one) { return numerics::Rank{one.excess}; });
      auto allowed = first_numbers<std::size_t>(points.size());
      std::erase_if(allowed, [&](std::size_t k) { return verdicts[k].excess > 0; });
      const auto values =
          space_.objectives(allowed.size(), [&](std::size_t k) { return points[allowed[k]]; });
      for (std::size_t k = 0; k < allowed.size(); ++k)
        ranks[allowed[k]].value = checked(values[k], points[allowed[k]]).value;
      return ranks;
    };
    const Point best = numerics::search_lattice(ranking, space_.low(), space_.high(),
                                                kMostInLocalSearch / (value_comes_first_ ? 4 : 1));
    const bool is_allowed = ranking({best})[0].excess == 0;
    return {is_allowed ? best : Point(), {}, "iterated local search"};
  }

  DesignSpace& space_;
  bool value_comes_first_;
};

Design continuous_search(const DesignSpace& space, eval::Context& context) {
  numerics::Problem problem{.low = space.low(), .high = space.high()};
  Point unbounded;
  problem.values = [&](const Point& x) {
    const Aside aside(context);
    DesignSpace::Conditions conditions = space.conditions(x);
    problem.is_equality.resize(conditions.margins.size());
    for (std::size_t k = 0; k < conditions.margins.size(); ++k)
      problem.is_equality[k] = problem.is_equality[k] || conditions.is_equality[k];
    // Outside the condition f need not have a value, nor on the very edge of the box.
    bool is_inside = conditions.excess == 0;
    for (std::size_t i = 0; i < x.size(); ++i)
      is_inside &=
          problem.low[i] == problem.high[i] || (problem.low[i] < x[i] && x[i] < problem.high[i]);
    const auto objective = [&]() -> Value { return space.objective(x); };
    const Value y = is_inside ? objective() : context.attempt(objective);
    if (y.number().value == -kInfinity && conditions.excess == 0) unbounded = x;
    conditions.margins.insert(conditions.margins.begin(),
                              y.is_numeric() ? noisy(y.number()) : Noisy{kInfinity});
    return std::move(conditions.margins);
  };
  problem.scale = [&](Point x) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double range = problem.high[i] - problem.low[i];
      const double least = problem.low[i] > 0 ? 0 : range * (problem.low[i] == 0 ? 1e-4 : 1e-2);
      x[i] = std::min(range, std::max(std::abs(x[i]), least));
    }
    return x;
  };
  const auto found = numerics::minimum_in_box(problem);
  if (!unbounded.empty()) return {unbounded, {}, "sampling"};
  if (!found) return {};
  return {found->at,
          found->radius,
          found->inverse.empty() ? "local searches from a sample"
                                 : "local searches from a sample and Newton's method",
          space.low() == space.high(),
          true,
          found->value.error};
}

}  // namespace

Value best_design(const NativeCall& call, double sign) {
  constexpr std::size_t kMostContinuous = 200;
  DesignSpace space(call, sign);
  const bool is_whole = call.truth("whole");
  if (!is_whole && space.low().size() > kMostContinuous) {
    call.fail("a", fmt::format("`{}` takes at most {} numbers that are not whole", call.name(),
                               kMostContinuous));
  }
  const Design best =
      is_whole ? WholeSearch(space).run() : continuous_search(space, call.interpreter());
  if (best.at.empty() && !call.has("such_that")) {
    space.objective(space.low());
    call.fail("f", "this function was infinite at every point that was tried");
  }
  if (best.at.empty()) {
    call.fail("such_that",
              best.is_complete ? "no point between the ends meets `such_that`"
                               : "no point between the ends was found that meets `such_that`",
              "widen the ends, or ease the condition");
  }
  space.conditions(best.at);  // for its methods and messages
  Number value = space.objective(best.at);
  if (sign < 0) value = -value;
  value.error = std::max(value.error, best.doubt);
  if (!is_whole) value.exact = nullptr;
  const double error =
      value.value == 0 || value.error == 0 ? 0 : value.error / std::abs(value.value);
  call.interpreter().used({call.name(), {best.method, 0, std::min(error, 1.0)}});
  const Value at = in_unit_of_ends(call, space.argument(best.at, best.radius));
  if (!is_whole && !at.is_collection()) return eval::record({{"at", at}, {"value", value}});
  // Where the values are rough, another design may be the better.
  const bool is_rough =
      value.simulated || error > 1e-6 || (value.value == 0 && value.error > 1e-12);
  const bool is_proved = best.is_complete && best.is_sure && !is_rough;
  return eval::record({{"at", at}, {"value", value}, {"proved", Value::truth(is_proved)}});
}

}  // namespace relc::builtins
