// One body against every algorithm: the reported error covers the true one and meets the tolerance.

#include <catch2/catch.hpp>

#include "runtime/solvers/markov/arithmetic.h"
#include "tests/runtime/solvers/markov/chains.h"

namespace relc::testing {
namespace {

using markov::Algorithm;

void check_covers(const Vector& actual, const Method& method, const Vector& expected,
                  const markov::Request& request) {
  CAPTURE(method.name, actual, expected);
  CHECK(method.error <= request.tolerance);
  if (request.watched.empty()) CHECK(worst_gap(actual, expected) <= method.error + 3e-16);
  for (const auto weights : request.watched) {
    const auto total = [&](const Vector& x) {
      double sum = 0;
      for (std::size_t i = 0; i < x.size(); ++i) sum += std::isinf(x[i]) ? 0 : weights[i] * x[i];
      return Vector{sum};
    };
    CHECK(worst_gap(total(actual), total(expected)) <= method.error + 5e-16);
  }
}

// Calls `check` with and without a watched sum, under each algorithm that can take the chain.
void for_each_request(std::mt19937& random, std::size_t size, bool too_stiff,
                      const std::function<void(const markov::Request&)>& check) {
  const Limits limits;
  Vector weights(size);
  for (int k = 0; k < 2; ++k) weights[random() % size] = 1.0 + static_cast<double>(random() % 5);
  for (const auto algorithm : {Algorithm::Auto, Algorithm::Direct, Algorithm::Iterative}) {
    if (too_stiff && algorithm == Algorithm::Iterative) continue;
    CAPTURE(algorithm);
    check({limits, 1e-9, {}, algorithm});
    check({limits, 1e-9, {weights}, algorithm});
    check({limits, 1e-4, {weights}, algorithm});
  }
}

}  // namespace

TEST_CASE("long-run shares and sojourn times of random chains") {
  for (unsigned seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const bool stiff = seed % 4 >= 2;
    const Chain chain = random_chain(random, 2 + random() % 14, stiff ? 9 : 1, seed % 2 == 1);
    const Vector start = point_mass(chain.size());
    const Vector shares = reference_long_run(chain);
    const Vector times = reference_sojourn(chain);
    for_each_request(random, chain.size(), stiff, [&](const markov::Request& request) {
      const auto limit = markov::long_run(chain, start, request);
      check_covers(limit.value, limit.method, shares, request);
      const auto spent = markov::total_sojourn(chain, start, request);
      check_covers(spent.value, spent.method, times, request);
    });
  }
}

TEST_CASE("distributions and accumulated times of random chains") {
  for (unsigned seed = 0; seed < 96; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const bool discrete = seed % 2 == 1;
    const bool stiff = seed % 4 >= 2;
    const bool accumulate = seed % 8 >= 4;
    const Chain chain = random_chain(random, 2 + random() % 6, stiff ? 12 : 1.5, discrete);
    const Vector times = {discrete ? 2 : 1e-7, 37, stiff ? 3e12 + 1 : 30'001};
    std::vector<Vector> expected;
    for (const double t : times) expected.push_back(reference_transient(chain, t, accumulate));
    for_each_request(random, chain.size(), stiff && discrete, [&](const markov::Request& request) {
      const auto solve = accumulate ? markov::accumulated : markov::transient;
      const auto found = solve(chain, point_mass(chain.size()), times, request);
      for (std::size_t k = 0; k < times.size(); ++k) {
        CAPTURE(times[k]);
        check_covers(found.value[k], found.method, expected[k], request);
      }
    });
  }
}

}  // namespace relc::testing
