#include <algorithm>
#include <catch2/catch.hpp>

#include "runtime/model/distributions/families.h"
#include "runtime/model/distributions/sampler.h"

namespace relc::distributions {
namespace {

// Kolmogorov's distance, times the root of the sample's size. It is above 2 once in 1500 times.
double distance_from(const Law& law, const Sampler& sampler) {
  constexpr int kDraws = 20'000;
  Random random(7, 1, 0);
  std::vector<double> draws(kDraws);
  for (double& draw : draws) draw = sampler.draw(random);
  std::ranges::sort(draws);
  double distance = 0;
  for (int i = 0; i < kDraws; i += 100) {
    const auto below = std::ranges::upper_bound(draws, draws[i]) - draws.begin();
    distance =
        std::max(distance, std::abs(law.cdf(draws[i]).value - static_cast<double>(below) / kDraws));
  }
  return distance * std::sqrt(kDraws);
}

}  // namespace

TEST_CASE("draws follow the law's own cdf") {
  const LawPtr wear = weibull(2.5, 40, {"weibull"});
  const LawPtr mixed = mixture({fixed(3, {"fixed"}), wear}, {0.3, 0.7}, {"mixture"});
  for (const LawPtr& law :
       {wear, mixed, weibull(0.5, 2, {"early"}), lognormal(1, 2, {"lognormal"}),
        gamma(0.3, 2, {"gamma"}), gamma(7, 2, {"erlang"}), uniform(2, 5, {"uniform"}),
        beta(0.4, 3, {"beta"}), scaled(wear, 3, {"scaled"}),
        convolve({uniform(0, 1, {"a"}), uniform(0, 2, {"b"})}, {"sum"})}) {
    INFO(law->description());
    CHECK(distance_from(*law, law->sampler()) < 2);
    CHECK(distance_from(*law, law->Law::sampler()) < 2);
  }
  const LawPtr bell = normal(-1, 3, {"normal"});
  CHECK(distance_from(*bell, bell->sampler()) < 2);
}

TEST_CASE("random numbers depend on the seed, the purpose and the run, and on nothing else") {
  const auto first = [](std::uint64_t seed, std::uint64_t purpose, std::uint64_t run) {
    return Random(seed, purpose, run)();
  };
  CHECK(first(1, 2, 3) == first(1, 2, 3));
  CHECK(first(1, 2, 3) != first(2, 2, 3));
  CHECK(first(1, 2, 3) != first(1, 3, 3));
  CHECK(first(1, 2, 3) != first(1, 2, 4));
}

}  // namespace relc::distributions
