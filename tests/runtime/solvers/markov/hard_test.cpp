// Chains on which careless numerics give a plausible wrong number, against closed forms.

#include <catch2/catch.hpp>

#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/support/base/numbers.h"
#include "tests/runtime/solvers/markov/chains.h"
#include "tests/support/close.h"

namespace relc::testing {
namespace {

using markov::Algorithm;

struct Parts {
  Vector failure;
  Vector repair;

  Parts(int count, double first_failure) {
    for (int k = 1; k <= count; ++k) {
      failure.push_back(first_failure * k);
      repair.push_back(0.5 + 0.1 * k);
    }
  }

  Vector distribution(double time) const {
    Vector shares{1};
    for (std::size_t k = 0; k < failure.size(); ++k) {
      const double total = failure[k] + repair[k];
      const double down = -failure[k] / total * std::expm1(-total * time);
      const double up = (repair[k] + failure[k] * std::exp(-total * time)) / total;
      const std::size_t half = shares.size();
      for (std::size_t i = 0; i < half; ++i) shares.push_back(shares[i] * down);
      for (std::size_t i = 0; i < half; ++i) shares[i] *= up;
    }
    return shares;
  }
};

void check_within(double gap, const Method& method) {
  CAPTURE(method.name);
  CHECK(gap <= method.error + 2e-15);
  CHECK(method.error <= 1e-9);
}

auto constant(double rate) {
  return [rate](double) { return rate; };
}

}  // namespace

TEST_CASE("a million states whose probabilities span 300,000 decades") {
  constexpr std::size_t kLast = 1'000'000;
  const Limits limits;
  const auto found =
      markov::long_run(line_of(kLast, constant(2), constant(1)), point_mass(kLast + 1), {limits});
  for (const int below : {0, 1, 1000}) {
    check_within(relative_gap(found.value[kLast - below], std::ldexp(0.5, -below)), found.method);
  }
  CHECK(found.value[0] == 0);
}

TEST_CASE("two peaks are weighed across a valley that no double can hold") {
  const Limits limits;
  const Chain chain = line_of(
      4000, [](double i) { return i < 2000 ? 1 : 4; }, [](double i) { return i <= 2000 ? 4 : 1; });
  const auto found = markov::long_run(chain, point_mass(4001), {limits});
  check_within(worst_gap({found.value.front(), found.value.back()}, {0.375, 0.375}), found.method);
}

TEST_CASE("a mean time beyond the doubles is refused, and not called infinite") {
  const Limits limits;
  const Chain chain = line_of(2000, constant(1), [](double i) { return i < 2000 ? 2 : 0; });
  CHECK_THROWS_AS(markov::total_sojourn(chain, point_mass(2001), {limits}), LimitError);
  const Chain steep = line_of(40, constant(1e-10), [](double i) { return i < 40 ? 1 : 0; });
  CHECK_THROWS_WITH(
      markov::total_sojourn(steep, point_mass(41), {limits, 1e-9, {}, Algorithm::Iterative}),
      Catch::Contains("a mean time here is too long to compute: it is above 1e300"));
}

TEST_CASE("independent parts in the long run") {
  const Limits limits;
  const Parts parts(11, GENERATE(1e-9, 0.01, 0.3, 50.0));
  const Chain chain = cube_of(parts.failure, parts.repair);
  const Vector start = point_mass(chain.size());
  const Vector expected = parts.distribution(kInfinity);
  const Vector all_down = point_mass(chain.size(), chain.size() - 1);
  CAPTURE(parts.failure[0]);

  const auto entries = markov::long_run(chain, start, {limits, 1e-9, {}, Algorithm::Iterative});
  check_within(worst_gap(entries.value, expected), entries.method);
  const auto sums = markov::long_run(chain, start, {limits, 1e-9, {start, all_down}});
  check_within(worst_gap({sums.value[0], sums.value.back()}, {expected[0], expected.back()}),
               sums.method);
}

TEST_CASE("a slow part does not pass for convergence") {
  const Limits limits;
  Parts parts(10, 0.01);
  parts.failure[9] = 1e-13;
  parts.repair[9] = 3e-13;
  const Chain chain = cube_of(parts.failure, parts.repair);
  const Vector start = point_mass(chain.size());
  const double expected = parts.distribution(kInfinity)[0];
  const auto found = markov::long_run(chain, start, {limits, 1e-9, {start}});
  check_within(relative_gap(found.value[0], expected), found.method);
  // Multigrid sees the slow part, but the error must own up to the rounding over so many jumps.
  const auto iterated =
      markov::long_run(chain, start, {limits, 1e-9, {start}, Algorithm::Iterative, 1e8});
  CHECK(relative_gap(iterated.value[0], expected) <= iterated.method.error);
}

TEST_CASE("independent parts through time, up to a horizon that no stepping could reach") {
  const Limits limits;
  const Parts parts(10, GENERATE(1e-8, 0.1));
  const Chain chain = cube_of(parts.failure, parts.repair);
  const Vector times = {0, 1e-20, 0.5, 20, 1e15};
  const auto found = markov::transient(chain, point_mass(chain.size()), times, {limits});
  for (std::size_t k = 0; k < times.size(); ++k) {
    check_within(worst_gap(found.value[k], parts.distribution(times[k])), found.method);
  }
}

TEST_CASE("fast parts beside several slow ones are crossed in leaps") {
  const Limits limits;
  Parts parts(7, 0.01);
  parts.failure = {0.01, 0.2, 1e-5, 3, 1e-7, 3e-9, 1e-10};
  parts.repair = {1, 2, 3, 4, 2e-7, 0, 1e-10};
  const Chain chain = cube_of(parts.failure, parts.repair);
  const Vector times = {1e6, 3e7, 5e9};
  const auto found = markov::transient(chain, point_mass(chain.size()), times,
                                       {limits, 1e-9, {}, Algorithm::Iterative});
  CHECK_THAT(found.method.name, Catch::Contains("Erlangization"));
  for (std::size_t k = 0; k < times.size(); ++k) {
    check_within(worst_gap(found.value[k], parts.distribution(times[k])), found.method);
  }
}

TEST_CASE("leaps do not smooth away a slow cycle") {
  const Limits limits;
  std::vector<Move> moves;
  for (std::size_t stage = 0; stage < 120; ++stage) {
    moves.push_back({stage, (stage + 2) % 120, 1e-6});
    moves.push_back({stage, stage ^ 1, 1});
  }
  const Chain chain = chain_of(120, moves);
  const Vector start = point_mass(120);
  const auto solve = GENERATE(&markov::transient, &markov::accumulated);
  const auto found =
      solve(chain, start, Vector{2e8}, {limits, 1e-6, {start}, Algorithm::Iterative});
  const auto squared = solve(chain, start, Vector{2e8}, {limits, 1e-9, {}, Algorithm::Direct});
  CHECK(relative_gap(found.value[0][0], squared.value[0][0]) <= found.method.error);
  CHECK(found.method.error <= 1e-6);
}

TEST_CASE("a long line with one long move is eliminated at once") {
  const Limits limits;
  std::vector<Move> moves{{20'000, 10'000, 1}};
  for (std::size_t i = 0; i < 20'000; ++i) moves.push_back({i, i + 1, 1});
  const auto found = markov::long_run(chain_of(20'001, moves), point_mass(20'001), {limits});
  check_within(relative_gap(found.value.back(), 1.0 / 10'001), found.method);
  CHECK(found.method.name == "state elimination");
}

TEST_CASE("Poisson tails down to 1e-300") {
  const Limits limits;
  const auto algorithm = GENERATE(Algorithm::Direct, Algorithm::Iterative);
  const Chain chain = line_of(100, constant(1), constant(0));
  for (const double t : {0.04, 690.0}) {
    const auto found =
        markov::transient(chain, point_mass(101), Vector{t}, {limits, 1e-9, {}, algorithm});
    Vector expected{std::exp(-t)};
    for (double k = 1; k < 100; ++k) expected.push_back(expected.back() * t / k);
    check_within(worst_gap(found.value[0], expected), found.method);
  }
}

TEST_CASE("a leak of 1e-28 is not lost in the diagonal") {
  const Limits limits;
  const bool discrete = GENERATE(false, true);
  const bool accumulate = GENERATE(false, true);
  const auto algorithm = GENERATE(Algorithm::Direct, Algorithm::Iterative);
  const Chain chain = chain_of(
      4, {{0, 1, 1e-10}, {1, 0, 0.5}, {1, 2, 1e-9}, {2, 1, 0.25}, {2, 3, 1e-10}}, discrete);
  const Vector times = {1e12, 1e28, 3e29};
  const auto solve = accumulate ? markov::accumulated : markov::transient;
  const auto found = solve(chain, point_mass(4), times, {limits, 1e-9, {}, algorithm});
  for (std::size_t k = 0; k < times.size(); ++k) {
    const Vector expected = reference_transient(chain, times[k], accumulate);
    check_within(worst_gap(found.value[k], expected), found.method);
  }
}

TEST_CASE("work that would take hours is refused, and a deadline is kept") {
  Limits limits;
  const Chain chain = line_of(20'000, constant(1), constant(1));
  const Vector start = point_mass(chain.size());
  CHECK_THROWS_WITH(
      markov::transient(chain, start, Vector{1e12}, {.limits = limits, .max_work = 1e8}),
      Catch::Contains("does not settle"));
  limits.deadline = seconds_now();
  CHECK_THROWS_WITH(markov::transient(chain, start, Vector{1e6}, {limits}),
                    Catch::Contains("time allowed"));
}

TEST_CASE("periods are found from the graph") {
  CHECK(markov::is_periodic(chain_of(4, {{0, 1, 0.5}, {1, 2, 1}, {2, 3, 1}, {3, 1, 1}}, true)));
  CHECK_FALSE(markov::is_periodic(chain_of(2, {{0, 1, 1}, {1, 0, 0.5}}, true)));
  CHECK_FALSE(
      markov::is_periodic(chain_of(3, {{0, 1, 1}, {1, 0, 0.5}, {1, 2, 0.5}, {2, 0, 1}}, true)));
  CHECK_FALSE(markov::is_periodic(chain_of(2, {{0, 1, 1}, {1, 0, 1}})));
}

}  // namespace relc::testing
