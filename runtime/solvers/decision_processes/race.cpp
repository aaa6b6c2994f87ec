#include "runtime/solvers/decision_processes/race.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "runtime/solvers/decision_processes/falling_integral.h"
#include "runtime/support/base/numbers.h"

namespace relc::decision_processes {
namespace {

class Racers {
 public:
  Racers(const std::vector<Clock>& clocks, double rate, const Limits& limits)
      : clocks_(clocks), rate_(rate), limits_(limits) {}

  Race run() {
    Race race;
    if (clocks_.size() == 1 && rate_ == 0) {
      race = {{1}, noted(clocks_[0].law->moment(1)) / clocks_[0].speed};
    } else {
      race.length = length();
      for (std::size_t k = 0; k < clocks_.size(); ++k) race.wins.push_back(chance_of_winning(k));
    }
    race.error = error_ + noise_ * static_cast<double>(clocks_.size());
    return race;
  }

  Solved<double> length_until(double limit) {
    const double length = integral([&](double t) { return still_open(t, clocks_.size()); }, limit);
    return {length, {"adaptive quadrature", 0, error_ + noise_}};
  }

 private:
  double noted(const Solved<double>& solved) {
    noise_ = std::max(noise_, solved.method.error);
    return solved.value;
  }

  // The chance that nothing but clock `own` has ended the race by t.
  double still_open(double t, std::size_t own) {
    if (std::isinf(t)) return 0;
    double chance = std::exp(-rate_ * t);
    for (std::size_t j = 0; j < clocks_.size() && chance > 0; ++j) {
      if (j == own) continue;
      // A law takes a base that is within rounding of an atom to be at it, so ties are found.
      const double age = t * clocks_[j].speed;
      const bool may_tie = own < clocks_.size();
      const double offset = !may_tie ? age : j < own ? 0 : -std::numeric_limits<double>::min();
      const auto [survival, method] = clocks_[j].law->curve_near(
          distributions::Law::Curve::Survival, may_tie ? age : 0, {&offset, 1});
      chance *= noted({survival[0], method});
    }
    return chance;
  }

  double integral(std::function<double(double)> f, double top) {
    FallingIntegral falling(std::move(f), noise_, limits_);
    const double total = falling.up_to(top);
    error_ = std::max(error_, falling.error());
    return total;
  }

  double length() {
    const auto open = [&](double t) { return still_open(t, clocks_.size()); };
    double top = rate_ > 0 ? 1 / rate_ : kInfinity;
    for (const Clock& clock : clocks_) {
      top = std::min(top, clock.law->quantile(0.5).value / clock.speed);
    }
    if (top == 0 || std::isinf(top)) top = 1;
    for (double at_least = top / 2 * open(top / 2);
         top * open(top) > 1e-2 * FallingIntegral::kAim * at_least; top *= 2) {
      at_least = std::max(at_least, top * open(top));
      if (top > 1e300) return kInfinity;
    }
    return integral(open, top);
  }

  double chance_of_winning(std::size_t k) {
    constexpr double kLastShare = 1 - 4 * kRoundoff;
    return integral(
        [&](double share) {
          return still_open(noted(clocks_[k].law->quantile(share)) / clocks_[k].speed, k);
        },
        kLastShare);
  }

  const std::vector<Clock>& clocks_;
  double rate_;
  const Limits& limits_;
  double noise_ = 4 * kRoundoff;
  double error_ = 0;
};

}  // namespace

Race run_race(const std::vector<Clock>& clocks, double rate, const Limits& limits) {
  return Racers(clocks, rate, limits).run();
}

Solved<double> steps_between(const distributions::Law& law, double from, double to, double rate,
                             const Limits& limits) {
  constexpr std::size_t kStepsAtOnce = 4096;
  long double sum = 0;
  double error = 0;
  for (double step = std::floor(from); step < to;) {
    limits.check_time();
    std::vector<double> steps;
    for (; step < to && steps.size() < kStepsAtOnce; ++step) steps.push_back(step);
    const auto [survivals, method] = law.curve(distributions::Law::Curve::Survival, steps);
    for (std::size_t i = 0; i < steps.size(); ++i) {
      const double start = std::max(steps[i], from);
      const double length = std::min(steps[i] + 1, to) - start;
      sum += survivals[i] *
             (rate == 0 ? length : -std::exp(-rate * start) * std::expm1(-rate * length) / rate);
    }
    error = std::max(error, method.error);
  }
  return {static_cast<double>(sum), {"summation", 0, error + 2 * kRoundoff}};
}

Solved<double> mean_until(const distributions::Law& law, double limit, const Limits& limits) {
  constexpr double kMostSteps = 1e6;
  if (law.on_whole_periods() && limit <= kMostSteps) return steps_between(law, 0, limit, 0, limits);
  return Racers({{&law}}, 0, limits).length_until(limit);
}

}  // namespace relc::decision_processes
