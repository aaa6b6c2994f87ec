#include <catch2/catch.hpp>

#include "runtime/support/base/numbers.h"
#include "runtime/support/numerics/bisection.h"
#include "runtime/support/numerics/rules.h"

namespace relc::numerics {
namespace {

template <std::size_t size>
void check_degrees() {
  const GaussKronrod<size>& rule = kronrod_rule<size>();
  for (std::size_t degree = 0; degree <= 3 * (size / 2) + 1; degree += 2) {
    auto values = rule.nodes;
    for (double& value : values) value = std::pow(value, degree);
    const auto [integral, gap] = rule.sums(values);
    CHECK(std::abs(integral - 2.0 / (degree + 1)) < 1e-15);
    CHECK((gap < 1e-15) == (degree < size - 1));
  }
}

TEST_CASE("Gauss's and Kronrod's rules are exact to their degrees") {
  check_degrees<21>();
  check_degrees<31>();
}

TEST_CASE("the first double at which a condition holds is found on the whole line") {
  for (const double change : {-1e308, -0.1, -5e-324, 0.0, 5e-324, 1 / 3.0, 1e308, kInfinity}) {
    int steps = 0;
    const auto holds = [&](double x) { return ++steps, x >= change; };
    CHECK(first_holding(-kInfinity, kInfinity, holds) == change);
    CHECK(steps <= 64);
  }
}

TEST_CASE("bisection ends at neighbours, or at the share asked for") {
  CHECK(bisect(-1, 10, [](int i) { return i >= 0; }) == std::pair(-1, 0));
  CHECK(bisect(-1, 10, [](int) { return false; }) == std::pair(9, 10));
  const auto is_past = [](double x) { return x >= 0.3; };
  CHECK(bisect(0.0, 1.0, is_past) == std::pair(std::nextafter(0.3, 0.0), 0.3));
  CHECK(bisect(0.0, 1.0, is_past, 0.25) == std::pair(0.25, 0.3125));
}

}  // namespace
}  // namespace relc::numerics
