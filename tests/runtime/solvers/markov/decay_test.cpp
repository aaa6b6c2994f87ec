#include "runtime/solvers/markov/decay.h"

#include <catch2/catch.hpp>

#include "tests/runtime/solvers/markov/chains.h"
#include "tests/support/close.h"

namespace relc::testing {

TEST_CASE("mass spread as the slowest decay keeps its shape, and falls at the rate found") {
  const Limits limits;
  int tried = 0;
  for (unsigned seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const Chain chain = random_chain(random, 3 + random() % 8, seed % 2 == 0 ? 1 : 8, false);
    const auto classes = markov::find_classes(chain, point_mass(chain.size()));
    const auto decay = markov::slowest_decay(chain, classes, {limits});
    if (!decay) continue;
    ++tried;
    const auto& [shape, rate, rate_error] = decay->value;
    CHECK(decay->method.error <= 1e-9);
    auto later = markov::transient(chain, shape, Vector{3 / rate}, {limits});
    for (markov::StateIndex i = 0; i < chain.size(); ++i) {
      later.value[0][i] *= classes.is_transient(i) ? std::exp(3) : 0;
    }
    CHECK(worst_gap(later.value[0], shape) <= 4 * rate_error + later.method.error);

    // Nothing that the start can reach falls more slowly.
    const auto far =
        markov::transient(chain, point_mass(chain.size()), Vector{300 / rate}, {limits});
    double left = 0;
    for (markov::StateIndex i = 0; i < chain.size(); ++i) {
      left += classes.is_transient(i) ? far.value[0][i] : 0;
    }
    CHECK(std::log(left) < -280);
  }
  CHECK(tried > 200);
}

TEST_CASE("the decay of a long walk") {
  // Reflected at 0 and lost at n, its rate is 4 sin^2(pi / (4 n + 2)).
  const Limits limits;
  const Chain chain = line_of(
      3000, [](double) { return 1; }, [](double i) { return i < 3000 ? 1 : 0; });
  const auto decay =
      markov::slowest_decay(chain, markov::find_classes(chain, point_mass(3001)), {limits});
  REQUIRE(decay);
  const double expected = 4 * std::pow(std::sin(std::acos(-1) / 12002), 2);
  CHECK(relative_gap(decay->value.rate, expected) <= decay->value.rate_error);
  CHECK(decay->method.error <= 1e-9);
}

}  // namespace relc::testing
