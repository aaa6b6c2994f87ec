#include "runtime/maintenance/race.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <numbers>

#include "runtime/base/numbers.h"

namespace relc::maintenance {
namespace {

constexpr double kAim = 1e-14;

// Both integrands fall from at most 1, so their values at a panel's ends bound its integral, and no
// step or narrow fall can go unseen by a rule that includes those ends.
class FallingIntegral {
 public:
  // `noise` is the relative error of the values so far.
  FallingIntegral(std::function<double(double)> f, const double& noise, const Limits& limits)
      : f_(std::move(f)), noise_(noise), limits_(limits) {}

  // Over panels that halve towards 0.
  double up_to(double top) {
    double at_least = 0;
    int panels = 0;
    for (double x = top; x > std::max(kAim * at_least, 1e-300); x /= 2, ++panels) {
      at_least = std::max(at_least, x * f_(x));
    }
    slack_ = kAim * at_least;
    double total = 0;
    for (int panel = panels; panel-- > 0;) {
      const double end = std::ldexp(top, -panel);
      total += between(end / 2, end);
    }
    error_ = total > 0 ? (doubt_ + slack_) / total : 0;
    return total;
  }

  double error() const { return error_; }

 private:
  // Gauss-Lobatto, on seven points.
  double rule(double a, double b) const {
    static const double root = 2.0 / 11 * std::sqrt(5.0 / 3);
    static const std::array nodes{std::sqrt(5.0 / 11 - root), std::sqrt(5.0 / 11 + root)};
    static const std::array weights{(124 + 7 * std::sqrt(15.0)) / 350,
                                    (124 - 7 * std::sqrt(15.0)) / 350};
    const double half = (b - a) / 2;
    double sum = (f_(a) + f_(b)) / 21 + f_(a + half) * 256 / 525;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      sum += weights[i] * (f_(a + half * (1 - nodes[i])) + f_(a + half * (1 + nodes[i])));
    }
    return half * sum;
  }

  double between(double a, double b) {
    const double high = f_(a);
    const double low = f_(b);
    if ((b - a) * (high - low) <= slack_) {
      doubt_ += (b - a) * std::abs(high - low) / 2;
      return (b - a) * (high + low) / 2;
    }
    limits_.check_time();
    // Off centre, or the two rules would agree on steps that lie alike about the middle.
    const double middle = a + (b - a) * (std::numbers::sqrt2 / 3);
    const double halves = rule(a, middle) + rule(middle, b);
    const double gap = std::abs(halves - rule(a, b));
    if (gap > std::max(slack_, 2 * noise_ * halves) && a < middle && middle < b) {
      return between(a, middle) + between(middle, b);
    }
    doubt_ += gap;
    return halves;
  }

  std::function<double(double)> f_;
  const double& noise_;
  const Limits& limits_;
  double slack_ = 0;
  double doubt_ = 0;
  double error_ = 0;
};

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
      const auto [survival, method] =
          clocks_[j].law->curve_near(laws::Law::Curve::Survival, may_tie ? age : 0, {&offset, 1});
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
    for (double at_least = top / 2 * open(top / 2); top * open(top) > 1e-2 * kAim * at_least;
         top *= 2) {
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

Solved<double> mean_until(const laws::Law& law, double limit, const Limits& limits) {
  return Racers({{&law}}, 0, limits).length_until(limit);
}

}  // namespace relc::maintenance
