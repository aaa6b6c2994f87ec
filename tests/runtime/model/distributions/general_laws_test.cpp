// Models with general laws, against the formulas of renewal theory.

#include <fmt/core.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>

#include "tests/runtime/model/distributions/oracle.h"

namespace relc::testing {
namespace {

// No law here has mass beyond it that would show.
constexpr Real kEnd = 2000;

// P(shape, x), from its series of positive terms.
Real gamma_cdf(Real shape, Real x) {
  Real sum = 0;
  Real term = std::exp(shape * std::log(x) - x - std::lgamma(shape + 1));
  for (int k = 1; term > 1e-22L * sum; term *= x / (shape + k++)) sum += term;
  return sum;
}

struct TimeLaw {
  std::string text;
  std::function<Real(Real)> cdf;
  std::function<Real(Real)> density;
  std::vector<Real> corners;

  // The mean of function(T), over T < end.
  Real mean_of(const std::function<Real(Real)>& function, Real end = kEnd,
               std::vector<Real> breaks = {}) const {
    breaks.insert(breaks.end(), corners.begin(), corners.end());
    breaks.insert(breaks.end(), {1, 4, 16, 64});
    return integral([&](Real t) { return function(t) * density(t); }, 0, end, breaks);
  }
  Real mean() const { return mean_of(std::identity()); }
};

TimeLaw random_time_law(std::mt19937& random, bool may_mix = true) {
  const double shape = one_of(random, 5, 0.75, 0.5);
  const double scale = one_of(random, 8, 1, 0.25);
  const unsigned family = random() % (may_mix ? 4 : 3);
  if (family == 0) {
    const auto wear = [=](Real t) { return std::pow(t / scale, shape); };
    return {fmt::format("weibull({}, {})", shape, scale),
            [=](Real t) { return -std::expm1(-wear(t)); },
            [=](Real t) { return shape * wear(t) / t * std::exp(-wear(t)); }};
  }
  if (family == 1) {
    const double sigma = shape / 4;
    const auto score = [=](Real t) {
      return (std::log(t) - scale / 4) / sigma / std::numbers::sqrt2_v<Real>;
    };
    return {fmt::format("lognormal({}, {})", scale / 4, sigma),
            [=](Real t) { return std::erfc(-score(t)) / 2; },
            [=](Real t) {
              return std::exp(-score(t) * score(t)) /
                     (t * sigma * std::sqrt(2 * std::numbers::pi_v<Real>));
            }};
  }
  if (family == 2) {
    const double low = shape - 0.75;
    return {fmt::format("uniform({}, {})", low, low + scale),
            [=](Real t) { return std::clamp<Real>((t - low) / scale, 0, 1); },
            [=](Real t) { return t > low && t < low + scale ? 1.0L / scale : 0; },
            {low, low + scale}};
  }
  const TimeLaw a = random_time_law(random, false);
  const TimeLaw b = random_time_law(random, false);
  TimeLaw mixed{fmt::format("mixture([{}, {}], [0.25, 0.75])", a.text, b.text),
                [=](Real t) { return (a.cdf(t) + 3 * b.cdf(t)) / 4; },
                [=](Real t) { return (a.density(t) + 3 * b.density(t)) / 4; }, a.corners};
  mixed.corners.insert(mixed.corners.end(), b.corners.begin(), b.corners.end());
  return mixed;
}

}  // namespace

TEST_CASE("general laws agree with renewal theory, within the error that they state") {
  for (unsigned seed = 1; seed <= 30; ++seed) {
    INFO("seed " << seed);
    std::mt19937 random(seed);
    const TimeLaw first = random_time_law(random);
    const TimeLaw second = random_time_law(random);
    const double t = one_of(random, 12, 2.125, 0.5);
    const double rate = std::ldexp(1, -1 - static_cast<int>(random() % 12));
    const double age = one_of(random, 4, 2.125, 0.25);
    const double wear = one_of(random, 6, 1.25, 0.5);
    const double mend = one_of(random, 3, 0.75, 0.5);
    const std::string model = fmt::format(
        "let first = {}\nlet second = {}\n"
        "system Cold {{ a : Life(first); b : Life(second, if works(a) then 0 else 1)\n"
        "  structure parallel(a, b) }}\n"
        "system Duplex {{ a, b : Renewable(exponential({}), second); crews 1 for a, b by arrival\n"
        "  structure parallel(a, b) }}\n"
        "component Aged {{ states [broken, in_shop] < running\n"
        "  running -> broken after first cost 5; running -> in_shop after fixed({}) cost 1\n"
        "  broken -> running after second; in_shop -> running after fixed(0.25) }}\n"
        "let Turns = Renewable(gamma({}, 1), gamma({}, 1))",
        first.text, second.text, rate, age, wear, mend);

    std::vector<Real> breaks;
    for (const Real corner : second.corners) breaks.push_back(t - corner);
    const Real both_gone = first.mean_of([&](Real x) { return second.cdf(t - x); }, t, breaks);

    // During a repair, the chance that the other part fails, and the time for which both are down.
    const Real overlap = second.mean_of([&](Real x) { return -std::expm1(-rate * x); });
    const Real waiting = second.mean_of([&](Real x) { return x + std::expm1(-rate * x) / rate; });

    const Real breaks_down = first.cdf(age);
    const Real running = first.mean_of(std::identity(), age) + age * (1 - breaks_down);
    const Real stopped = breaks_down * second.mean() + (1 - breaks_down) / 4;

    // Gamma times of one rate add up to a gamma time.
    Real turned_down = 0;
    Real failures = 0;
    for (int cycle = 0; cycle < 60; ++cycle) {
      const Real failed = gamma_cdf(cycle * (wear + mend) + wear, t);
      failures += failed;
      turned_down += failed - gamma_cdf((cycle + 1) * (wear + mend), t);
    }
    check_answers(
        model,
        {{fmt::format("unreliability(Cold, {})", t), both_gone},
         {"mttf(Cold)", first.mean() + second.mean()},
         {"mttf(Duplex)", (1 + 1 / (2 * overlap)) / rate},
         {"unavailability(Duplex)", waiting / (second.mean() + (1 - overlap) / (2 * rate))},
         {"unavailability(Aged)", stopped / (running + stopped)},
         {"expected_cost(Aged)", (1 + 4 * breaks_down) / (running + stopped)},
         {fmt::format("unavailability(Turns, {})", t), turned_down},
         {fmt::format("expected_failures(Turns, {})", t), failures}},
        2e-15);
  }
}

}  // namespace relc::testing
