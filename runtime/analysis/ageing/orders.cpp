#include "runtime/analysis/ageing/orders.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/analysis/ageing/classes.h"
#include "runtime/model/distributions/traits.h"
#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::ageing {
namespace {

using enum StochasticOrder;

std::optional<Verdict> by_theorem(StochasticOrder order, const distributions::Law& a,
                                  const distributions::Law& b) {
  if (&a == &b) return Verdict{.reason = "the two are the same law"};
  const auto first = a.exponential_rate();
  const auto second = b.exponential_rate();
  if (order != Star && first && second && *first >= *second)
    return Verdict{.reason =
                       "of two exponential laws, the one with the higher rate is the smaller"};
  if (order == Star && facts_of(a).holds(distributions::kIfra) &&
      facts_of(b).holds(distributions::kDfra)) {
    return Verdict{.reason =
                       "the first is IFRA and the second DFRA, so the exponential law lies "
                       "between them (Wood, section 3.4.3)"};
  }
  return std::nullopt;
}

void require_times(const distributions::Law& a, const distributions::Law& b) {
  for (const distributions::Law* law : {&a, &b}) {
    const distributions::Shape shape = law->shape();
    if (shape.low >= 0 && shape.never == 0 && !law->on_whole_periods()) continue;
    throw Error(
        fmt::format("the star-shaped order compares laws of a finite, continuous time that is "
                    "not negative, but {} is none",
                    law->description()));
  }
}

Verdict compare_quantiles(const distributions::Law& a, const distributions::Law& b) {
  std::vector<double> chances;
  std::vector<Known> ratios;
  for (int step = -60; step <= 60; ++step) {
    const double p =
        chances.emplace_back(1 / (1 + std::exp(-step * (0.15 + std::abs(step) / 240.0))));
    const Solved<double> x = a.quantile(p);
    const Solved<double> y = b.quantile(p);
    ratios.push_back(
        Known::within(y.value, y.method.error).over(Known::within(x.value, x.method.error)));
  }
  const auto turn = find_turn(ratios, true);
  if (!turn) {
    return {
        true, false,
        fmt::format("only searched: no counterexample was found at {} quantiles", chances.size())};
  }
  const auto [i, j] = *turn;
  return {false,
          true,
          fmt::format("the ratio of the second's quantile to the first's falls from {:.6g} at the "
                      "chance {:.6g} "
                      "to {:.6g} at {:.6g}",
                      ratios[i].value, chances[i], ratios[j].value, chances[j]),
          {{"p", {chances[i], chances[j]}}, {"ratios", {ratios[i].value, ratios[j].value}}}};
}

std::optional<Verdict> find_crossing(std::span<const double> times, const Tails& a,
                                     const Tails& b) {
  std::optional<Verdict> found;
  double widest = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double gap =
        std::max(a.survival[i].value - b.survival[i].value, b.cdf[i].value - a.cdf[i].value);
    if ((!a.survival[i].exceeds(b.survival[i]) && !b.cdf[i].exceeds(a.cdf[i])) || gap < widest)
      continue;
    widest = gap;
    const bool is_early = a.cdf[i].value < 1e-6;
    const double of_a = (is_early ? a.cdf : a.survival)[i].value;
    const double of_b = (is_early ? b.cdf : b.survival)[i].value;
    found =
        Verdict{false,
                true,
                fmt::format("the first {} {:.6g} with chance {}, and the second with chance {}",
                            is_early ? "is at most" : "exceeds", times[i], format_number(of_a),
                            format_number(of_b)),
                {{"t", {times[i]}}, {"a", {a.survival[i].value}}, {"b", {b.survival[i].value}}}};
  }
  return found;
}

std::optional<Verdict> find_falling_ratio(StochasticOrder order, std::span<const double> times,
                                          const Tails& a, const Tails& b) {
  std::vector<Known> ratios;
  for (std::size_t i = 0; i < times.size(); ++i) {
    ratios.push_back(order == Hazard ? b.survival[i].over(a.survival[i])
                     : order == ReversedHazard
                         ? b.cdf[i].over(a.cdf[i])
                         : b.chance_of_stretch(i).over(a.chance_of_stretch(i)));
  }
  const auto turn = find_turn(ratios, true);
  if (!turn) return std::nullopt;
  const auto [i, j] = *turn;
  return Verdict{false,
                 true,
                 fmt::format("the ratio of the second's {} to the first's falls from {:.6g} at "
                             "{:.6g} to {:.6g} at {:.6g}",
                             order == Hazard           ? "survival"
                             : order == ReversedHazard ? "cdf"
                                                       : "density",
                             ratios[i].value, times[i], ratios[j].value, times[j]),
                 {{"t", {times[i], times[j]}}, {"ratios", {ratios[i].value, ratios[j].value}}}};
}

}  // namespace

Verdict compare_laws(StochasticOrder order, const distributions::Law& a,
                     const distributions::Law& b) {
  if (order == Star) require_times(a, b);
  if (auto known = by_theorem(order, a, b)) return *known;
  if (order == Star) return compare_quantiles(a, b);
  std::vector<double> times = times_to_search(a);
  for (const double t : times_to_search(b)) times.push_back(t);
  sort_unique(times);
  const Tails first(a, times);
  const Tails second(b, times);
  std::optional<Verdict> found =
      order == Usual ? std::nullopt : find_falling_ratio(order, times, first, second);
  // Each of the others implies the usual order.
  if (!found) found = find_crossing(times, first, second);
  return found.value_or(Verdict{true, false, searched(times)});
}

std::optional<FallingRatio> compare_chances(StochasticOrder order, std::span<const double> a,
                                            std::span<const double> b, double tie) {
  const auto masses_of = [&](std::span<const double> chances) {
    std::vector<double> masses(chances.begin(), chances.end());
    if (order == Hazard) std::partial_sum(masses.rbegin(), masses.rend(), masses.rbegin());
    if (order == ReversedHazard) std::partial_sum(masses.begin(), masses.end(), masses.begin());
    return masses;
  };
  const auto known = [&](double mass) { return Known{mass, mass * (1 - tie), mass * (1 + tie)}; };
  const std::vector<double> first = masses_of(a);
  const std::vector<double> second = masses_of(b);
  std::vector<Known> ratios;
  for (std::size_t i = 0; i < first.size(); ++i)
    ratios.push_back(known(second[i]).over(known(first[i])));
  const auto turn = find_turn(ratios, true);
  if (!turn) return std::nullopt;
  return FallingRatio{{turn->first, turn->second},
                      {ratios[turn->first].value, ratios[turn->second].value}};
}

}  // namespace relc::ageing
