#include "runtime/solvers/phase_type/phase_type.h"

#include <catch2/catch.hpp>

#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/support/base/numbers.h"
#include "tests/runtime/solvers/markov/chains.h"
#include "tests/support/close.h"

namespace relc::testing {
namespace {

phase_type::PhaseType passage_of(const Chain& chain, const Vector& initial, std::size_t target) {
  std::vector<bool> targets(chain.size());
  targets[target] = true;
  return {"the passage", phase_type::absorb(chain, initial, targets), {}};
}

phase_type::PhaseType erlang_of(std::size_t stages, double rate) {
  const Chain chain = line_of(
      stages, [&](double) { return rate; }, [](double) { return 0; });
  return passage_of(chain, point_mass(stages + 1), stages);
}

void check_solved(const Solved<double>& found, double expected) {
  CAPTURE(found.value, expected, found.method.name);
  CHECK(relative_gap(found.value, expected) <= found.method.error + 1e-14);
  CHECK(found.method.error <= 1e-9);
}

}  // namespace

TEST_CASE("an Erlang law") {
  const auto law = erlang_of(3, 2);
  const auto survival = [](double t) { return std::exp(-2 * t) * (1 + 2 * t + 2 * t * t); };
  check_solved(law.survival(300), survival(300));
  check_solved(law.cdf(1e-40), 8e-120 / 6);
  check_solved(law.density(1.5), 9 * std::exp(-3));
  for (const double t : {0.1, 5000.0})
    check_solved(law.hazard(t), 4 * t * t / (1 + 2 * t + 2 * t * t));
  check_solved(law.hazard(kInfinity), 2);
  for (const double k : {0.01, 0.5, 1.0, 2.999, 7.0}) {
    check_solved(law.moment(k), std::tgamma(3 + k) / 2 / std::pow(2, k));
  }
  check_solved(law.laplace(6), 1.0 / 64);
  check_solved(law.quantile(8e-120 / 6), 1e-40);
  check_solved(law.quantile(1 - survival(2)), 2);
  CHECK(law.quantile(1).value == kInfinity);
  CHECK_FALSE(law.exponential_rate());
}

TEST_CASE("a law with mass at 0 and at infinity") {
  const auto law =
      passage_of(chain_of(4, {{0, 1, 1}, {0, 2, 3}, {2, 3, 1}, {3, 2, 1}}), {0.8, 0.2, 0, 0}, 1);
  check_solved(law.cdf(0), 0.2);
  check_solved(law.cdf(kInfinity), 0.4);
  check_solved(law.survival(kInfinity), 0.6);
  check_solved(law.laplace(4), 0.3);
  check_solved(law.quantile(0.3), std::log(2) / 4);
  CHECK(law.quantile(0.2).value == 0);
  CHECK(law.quantile(0.4).value == kInfinity);
  CHECK(law.moment(1).value == kInfinity);
  CHECK(law.variance().value == kInfinity);
  CHECK_THROWS_WITH(law.density(0), Catch::Contains("exactly 0 with chance 0.2"));
  CHECK(law.early_terms(3).value == std::map<double, double>{{0, 0.2}, {1, 0.8}, {2, -1.6}});
}

TEST_CASE("a law on whole periods") {
  const auto law = passage_of(chain_of(3, {{0, 1, 1}, {1, 2, 0.5}}, true), point_mass(3), 2);
  check_solved(law.density(3), 0.25);
  check_solved(law.cdf(3.7), 0.75);
  check_solved(law.hazard(5000), 0.5);
  check_solved(law.reversed_hazard(3), 1.0 / 3);
  check_solved(law.variance(), 2);
  for (const double k : {0.5, 3.0, 3.25}) {
    double moment = 0;
    for (int t = 200; t >= 2; --t) moment += std::pow(t, k) * std::ldexp(1, 1 - t);
    check_solved(law.moment(k), moment);
  }
  check_solved(law.laplace(std::log(2)), 1.0 / 6);
  CHECK(law.quantile(0.75).value == 3);
  CHECK(law.quantile(0.76).value == 4);

  const auto fixed = passage_of(chain_of(3, {{0, 1, 1}, {1, 2, 1}}, true), point_mass(3), 2);
  CHECK(fixed.variance().value == 0);
  CHECK(fixed.quantile(1).value == 2);
  CHECK_THROWS_WITH(fixed.hazard(3), Catch::Contains("no hazard at 3"));
}

TEST_CASE("a term that cancels is not among the early terms") {
  // Half Erlang(2, 1) and half exponential(1): the cdf is t / 2 - t^3 / 12 + ...
  const auto terms =
      passage_of(chain_of(3, {{0, 1, 1}, {1, 2, 1}}), {0.5, 0.5, 0}, 2).early_terms(2);
  REQUIRE(terms.value.size() == 2);
  CHECK(relative_gap(terms.value.at(3), -1.0 / 12) < 1e-14);
}

TEST_CASE("the birth-death recurrences equal the general route") {
  for (unsigned seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const auto rate = [&](double) {
      return std::exp(std::uniform_real_distribution(-4.0, 4.0)(random));
    };
    const std::size_t last = 1 + random() % 30;
    const Chain chain = line_of(last, rate, rate);
    const std::size_t from = random() % (last + 1);
    const std::size_t to = (from + 1 + random() % last) % (last + 1);
    const auto law = passage_of(chain, point_mass(last + 1, from), to);
    const Solved<double> mean = law.moment(1);
    const Solved<double> variance = law.variance();
    REQUIRE(variance.method.name == "birth-death recurrences");
    const auto times =
        markov::total_sojourn(law.absorption().chain, law.absorption().initial, {Limits()});
    check_solved(mean, markov::sum(std::span(times.value).first(law.absorption().phase_count())));
    check_solved(law.moment(2), variance.value + mean.value * mean.value);
  }
}

TEST_CASE("only a line is taken for a birth-death chain") {
  for (unsigned seed = 0; seed < 3000; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const Chain chain = random_chain(random, 2 + random() % 5, 1, false);
    const auto law = passage_of(chain, point_mass(chain.size()), 1);
    const double mean = law.moment(1).value;
    if (mean < kInfinity) check_solved(law.moment(2), law.variance().value + mean * mean);
  }
}

TEST_CASE("a million stages neither cancel nor overflow") {
  check_solved(erlang_of(250'000, 4).cv(), 2e-3);
  const Chain uphill = line_of(
      1'000'000, [](double) { return 1; }, [](double) { return 2; });
  const auto law = passage_of(uphill, point_mass(uphill.size()), 1'000'000);
  check_solved(law.cv(), 1);
  CHECK_THROWS_AS(law.moment(1), LimitError);
}

}  // namespace relc::testing
