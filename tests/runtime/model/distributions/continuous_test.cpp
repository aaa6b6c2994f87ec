// Structures of continuous parts, against one integral over the first part's quantiles.

#include <fmt/core.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>

#include "tests/runtime/model/distributions/oracle.h"

namespace relc::testing {
namespace {

// low + (high - low) U^(1 / power), for a uniform U; or 1 less than that, if it is mirrored.
struct LevelLaw {
  double power = 1;
  bool is_mirrored = false;
  double low = 0;
  double high = 1;

  std::string text() const {
    return power == 1    ? fmt::format("uniform({}, {})", low, high)
           : is_mirrored ? fmt::format("beta(1, {})", power)
                         : fmt::format("beta({}, 1)", power);
  }
  Real cdf(Real x) const {
    const Real share = std::clamp<Real>((x - low) / (high - low), 0, 1);
    return is_mirrored ? -std::expm1(power * std::log1p(-share)) : std::pow(share, power);
  }
  Real quantile(Real p) const {
    return is_mirrored ? -std::expm1(std::log1p(-p) / power)
                       : low + (high - low) * std::pow(p, 1 / static_cast<Real>(power));
  }
  Real moment(int k) const {
    return integral([&](Real p) { return std::pow(quantile(p), k); }, 0, 1);
  }
};

LevelLaw random_level_law(std::mt19937& random) {
  if (random() % 3 == 0)
    return {1, false, one_of(random, 3, 0, 0.125), one_of(random, 3, 0.75, 0.125)};
  return {one_of(random, 6, 0.75, 0.5), random() % 2 == 0};
}

// A function that rises in x and y. It is below `level` where y < y_at(x), or x < x_at(y).
struct Structure {
  std::string text;
  std::function<Real(Real)> y_at;
  std::function<Real(Real)> x_at;
  Real mean;
};

Structure structure_of(unsigned kind, const LevelLaw& x, const LevelLaw& y, Real level, double w) {
  if (kind == 0) {
    return {fmt::format("{} * x + {} * y", w, 1 - w),
            [=](Real at) { return (level - w * at) / (1 - w); },
            [=](Real at) { return (level - (1 - w) * at) / w; },
            w * x.moment(1) + (1 - w) * y.moment(1)};
  }
  if (kind == 1) {
    return {"x * y^2", [=](Real at) { return std::sqrt(level / at); },
            [=](Real at) { return level / (at * at); }, x.moment(1) * y.moment(2)};
  }
  const auto other = [=](Real at) { return (level - at) / (1 - at); };
  return {"1 - (1 - x) * (1 - y)", other, other, 1 - (1 - x.moment(1)) * (1 - y.moment(1))};
}

}  // namespace

TEST_CASE("continuous parts agree with a plain integral, within the error that they state") {
  for (unsigned seed = 1; seed <= 60; ++seed) {
    INFO("seed " << seed);
    std::mt19937 random(seed);
    const LevelLaw x = random_level_law(random);
    const LevelLaw y = random_level_law(random);
    const LevelLaw z = random_level_law(random);
    const double level = one_of(random, 6, 0.28125, 0.0625);
    const Structure pair = structure_of(seed % 3, x, y, level, one_of(random, 5, 0.25, 0.125));
    const auto y_short = [&](Real p) { return y.cdf(pair.y_at(x.quantile(p))); };
    const std::vector breaks{x.cdf(pair.x_at(y.low)), x.cdf(pair.x_at(y.high))};
    const Real below = integral(y_short, 0, 1, breaks);
    const Real above = integral([&](Real p) { return 1 - y_short(p); }, 0, 1, breaks);
    const Real z_below = z.cdf(level);
    const Real x_below = x.cdf(level);
    const Real y_below = y.cdf(level);
    const Real two_below =
        x_below * y_below + (x_below + y_below - 2 * x_below * y_below) * z_below;
    const Real pump_down = -std::expm1(-4.0L) / 4;

    const std::string parts =
        fmt::format("x : Continuous({}); y : Continuous({})", x.text(), y.text());
    const std::string model = fmt::format(
        "system Pair {{ {0}; structure {2} }}\n"
        "system Backed {{ pair : Pair; z : Continuous({1}); structure parallel(pair, z) }}\n"
        "system Vote {{ {0}; z : Continuous({1}); structure k_of_n(2, x, y, z) }}\n"
        "system Fed {{ pair : Pair; pump : Repairable(1, 3); structure series(pair, pump) }}",
        parts, z.text(), pair.text);
    const auto at_level = [&](const char* call) {
      return fmt::format("{}, level = {})", call, level);
    };
    std::vector<Known> known{{at_level("unreliability(Pair"), below},
                             {at_level("reliability(Pair"), above},
                             {"expected_utility(Pair)", pair.mean},
                             {at_level("unreliability(Vote"), two_below},
                             {at_level("unavailability(Fed, 1"), below + above * pump_down}};
    // Three nested integrals take a second.
    if (seed == 1) known.push_back({at_level("unreliability(Backed"), below * z_below});
    check_answers(model, known, 2e-15);
  }
}

}  // namespace relc::testing
