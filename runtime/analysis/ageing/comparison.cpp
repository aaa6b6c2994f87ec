#include "runtime/analysis/ageing/comparison.h"

#include <fmt/core.h>

#include "runtime/model/densities/profile.h"
#include "runtime/model/distributions/traits.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::ageing {
namespace {

using Curve = distributions::Law::Curve;

constexpr double kFarTail = 1e-30;

void sort_times(std::vector<double>& times, bool are_whole) {
  for (double& t : times) t = are_whole ? std::floor(t) : t;
  sort_unique(times);
}

std::vector<double> first_times(const distributions::Law& law) {
  constexpr double kStep = 1.189207115002721;  // four to a doubling
  const distributions::Shape shape = law.shape();
  std::vector<double> times;
  double middle = 0;
  for (const densities::Bump& bump : shape.bumps) {
    middle = std::max(middle, std::abs(bump.at) + bump.width);
    for (int widths = -11; widths <= 11; ++widths) {
      const double t = bump.at + widths * bump.width;
      if (t > shape.low && (shape.low < 0 || std::abs(widths) <= 3)) times.push_back(t);
    }
  }
  for (const double corner : shape.corners) times.push_back(corner);
  for (const densities::Atom& atom : shape.atoms) {
    middle = std::max(middle, atom.at);
    times.insert(times.end(), {atom.at, atom.at - 1e-6 * std::abs(atom.at)});
  }
  double last = middle > 0 ? middle : 1;
  while (last < 1e290 && law.survival(last).value > kFarTail + shape.never * (1 + 1e-9)) last *= 2;
  const double at_once = law.cdf(0).value;
  double first = middle > 0 ? middle : 1;
  for (int step = 0; step < 50 && law.cdf(first).value > 1e-15 + at_once * (1 + 1e-7); ++step)
    first /= 4;
  const auto steps = static_cast<int>(std::log(last / first) / std::log(kStep)) + 8;
  for (int step = 0; step <= steps; ++step) times.push_back(last / std::pow(kStep, step));
  return times;
}

}  // namespace

Known Known::within(double value, double error) {
  error = 4 * error + 1e-14;
  if (value < densities::kLeastResult) return {value, 0, 2 * densities::kLeastResult};
  return {value, std::max(0.0, value * (1 - error)), value * (1 + error)};
}

Known Known::over(const Known& divisor) const {
  return {divisor.value > 0 ? value / divisor.value : kInfinity,
          divisor.high > 0 ? low / divisor.high : (low > 0 ? kInfinity : 0),
          divisor.low > 0 ? high / divisor.low : kInfinity};
}

Known Known::minus(const Known& smaller) const {
  if (std::isinf(smaller.high)) return {0, 0, kInfinity};
  return {std::max(0.0, value - smaller.value), std::max(0.0, low - smaller.high),
          std::max(0.0, high - smaller.low)};
}

std::optional<std::pair<std::size_t, std::size_t>> find_turn(std::span<const Known> numbers,
                                                             bool falls) {
  std::optional<std::pair<std::size_t, std::size_t>> turn;
  double greatest = 1;
  std::size_t extreme = 0;
  for (std::size_t i = 1; i < numbers.size(); ++i) {
    const Known& above = numbers[falls ? extreme : i];
    const Known& below = numbers[falls ? i : extreme];
    // A factor of 2 is plain enough, and comes before the far tail does.
    if (above.exceeds(below) && greatest < 2 && above.low >= greatest * below.high) {
      greatest = below.high > 0 ? above.low / below.high : kInfinity;
      turn = {extreme, i};
    }
    if (falls ? numbers[i].low > numbers[extreme].low : numbers[i].high < numbers[extreme].high)
      extreme = i;
  }
  return turn;
}

Tails::Tails(const distributions::Law& law, std::span<const double> times) {
  for (const Curve which : {Curve::Cdf, Curve::Survival}) {
    const auto found = law.curve(which, times);
    for (const double value : found.value)
      (which == Curve::Cdf ? cdf : survival).push_back(Known::within(value, found.method.error));
  }
}

Known Tails::cumulative_hazard(std::size_t i) const {
  const Known& gone = cdf[i];
  const Known& left = survival[i];
  if (gone.high < 0.5)
    return {-std::log1p(-gone.value), -std::log1p(-gone.low), -std::log1p(-gone.high)};
  return {-std::log(left.value), -std::log(left.high), -std::log(left.low)};
}

Known Tails::chance_of_stretch(std::size_t i) const {
  if (i == 0) return cdf[0];
  if (i == cdf.size()) return survival.back();
  return cdf[i].value < 0.5 ? cdf[i].minus(cdf[i - 1]) : survival[i - 1].minus(survival[i]);
}

std::vector<double> times_to_search(const distributions::Law& law) {
  constexpr int kRounds = 8;
  constexpr std::size_t kMostTimes = 3000;
  std::vector<double> times = first_times(law);
  sort_times(times, law.on_whole_periods());
  for (int round = 0; round < kRounds && times.size() < kMostTimes; ++round) {
    const Tails tails(law, times);
    const auto odds = [&](std::size_t i) {
      return std::clamp(std::log(tails.cdf[i].value) - std::log(tails.survival[i].value), -35.0,
                        70.0);
    };
    const std::size_t known = times.size();
    for (std::size_t i = 1; i < known; ++i) {
      const bool is_atom = times[i] - times[i - 1] <= 2e-6 * std::abs(times[i]);
      if (!is_atom && odds(i) - odds(i - 1) > 0.15 + std::abs(odds(i)) / 8)
        times.push_back((times[i - 1] + times[i]) / 2);
    }
    sort_times(times, law.on_whole_periods());
    if (times.size() == known) break;
  }
  return times;
}

std::string searched(std::span<const double> times) {
  return fmt::format("only searched: no counterexample was found at {} times from {:.3g} to {:.3g}",
                     times.size(), times.front(), times.back());
}

}  // namespace relc::ageing
