// Two queues side by side: wide chains that mix slowly, for multigrid and for long courses.

#include <catch2/catch.hpp>

#include "runtime/solvers/markov/class_solver.h"
#include "runtime/support/base/numbers.h"
#include "tests/runtime/solvers/markov/chains.h"
#include "tests/support/close.h"

namespace relc::testing {
namespace {

using markov::Algorithm;

// State x + side y. `rate(x, axis, is_up)` is that of a step along one axis from the length x.
Chain grid_of(std::size_t side, const std::function<double(std::size_t, int, bool)>& rate) {
  std::vector<Move> moves;
  for (std::size_t state = 0; state < side * side; ++state) {
    for (const int axis : {0, 1}) {
      const std::size_t stride = axis == 0 ? 1 : side;
      const std::size_t x = state / stride % side;
      if (x + 1 < side) moves.push_back({state, state + stride, rate(x, axis, true)});
      if (x > 0) moves.push_back({state, state - stride, rate(x, axis, false)});
    }
  }
  return chain_of(side * side, moves);
}

Vector product_of(const Vector& first, const Vector& second) {
  Vector product;
  for (const double y : second) {
    for (const double x : first) product.push_back(x * y);
  }
  return product;
}

Vector geometric_shares(std::size_t count, double ratio) {
  Vector shares{1};
  while (shares.size() < count) shares.push_back(shares.back() * ratio);
  const double total = markov::sum(shares);
  for (double& share : shares) share /= total;
  return shares;
}

Vector from_length(std::size_t side, std::size_t least) {
  Vector weights(side * side);
  for (std::size_t state = 0; state < weights.size(); ++state)
    weights[state] = state % side >= least ? 1 : 0;
  return weights;
}

void check_sum(const Vector& weights, const Vector& found, const Vector& expected, double error) {
  CHECK(relative_gap(markov::dot(weights, found), markov::dot(weights, expected)) <= error + 1e-13);
}

}  // namespace

TEST_CASE("slow queues are solved in less work than sweeps alone would need") {
  constexpr std::size_t kSide = 150;
  const double load = GENERATE(0.7, 0.97, 1.1);
  CAPTURE(load);
  const Chain chain = grid_of(kSide, [&](std::size_t, int axis, bool is_up) {
    return !is_up ? 1 : axis == 0 ? load : 0.95;
  });
  const Vector expected = product_of(geometric_shares(kSide, load), geometric_shares(kSide, 0.95));
  const Vector full = from_length(kSide, kSide - 1);
  const Limits limits;
  const double work = 2500 * markov::move_count(chain);
  const auto solve = [&](const markov::Watched& watched) {
    const markov::Request request{limits, 1e-9, watched};
    markov::RegenerativeCycles cycles(chain, request, markov::Proof::Needed);
    REQUIRE(cycles.run_until(work));
    const auto found = cycles.take_result();
    CHECK(found.method.error <= 1e-9);
    return Solved<Vector>{markov::narrowed(found.value, markov::sum(found.value)), found.method};
  };
  const auto sums = solve({full});
  check_sum(full, sums.value, expected, sums.method.error);
  const auto entries = solve({});
  CHECK(worst_gap(entries.value, expected) <= entries.method.error + 1e-13);

  if (load != 0.97) return;
  const markov::Request request{limits, 1e-9, {full}};
  markov::RegenerativeCycles plain(chain, request, markov::Proof::Needed);
  plain.give_up_multigrid();
  CHECK_FALSE(plain.run_until(work));

  Limits no_room_for_multigrid;
  no_room_for_multigrid.max_memory = 1'000'000;
  const markov::Request cramped{no_room_for_multigrid, 1e-9, {full}};
  CHECK_THROWS_WITH(
      markov::RegenerativeCycles(chain, cramped, markov::Proof::Needed).run_until(work),
      Catch::Contains("multigrid needs more than"));
}

TEST_CASE("iteration and elimination agree on rough grids") {
  constexpr std::size_t kSide = 60;
  const unsigned seed = GENERATE(range(1U, 9U));
  CAPTURE(seed);
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> exponent(0, 0.3 * seed);
  const Chain chain = grid_of(kSide, [&](std::size_t, int, bool is_up) {
    return std::pow(10, exponent(random)) * (is_up ? 0.8 : 1);
  });
  const Vector start = point_mass(chain.size());
  const Vector far = from_length(kSide, kSide - 5);
  const Limits limits;
  const auto direct = markov::long_run(chain, start, {limits, 1e-9, {}, Algorithm::Direct});
  const auto found = markov::long_run(chain, start, {limits, 1e-9, {far}, Algorithm::Iterative});
  CHECK(found.method.error <= 1e-9);
  check_sum(far, found.value, direct.value, found.method.error + direct.method.error);
}

TEST_CASE("the start keeps its digits when the mass moves far away from it") {
  constexpr std::size_t kSide = 52;
  const unsigned seed = GENERATE(range(1U, 9U));
  CAPTURE(seed);
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform;
  const Vector load{2 + 2 * uniform(random), std::pow(4, 2 * uniform(random) - 1)};
  const Vector speed{1, std::pow(1e-2, 2 * uniform(random) - 1)};
  const Chain chain = grid_of(kSide, [&](std::size_t, int axis, bool is_up) {
    return speed[axis] * (is_up ? load[axis] : 1);
  });
  const Vector start = point_mass(chain.size());
  const Vector expected =
      product_of(geometric_shares(kSide, load[0]), geometric_shares(kSide, load[1]));
  const Limits limits;
  const auto entries = markov::long_run(chain, start, {limits, 1e-9, {}, Algorithm::Iterative});
  CHECK(entries.method.error <= 1e-9);
  CHECK(worst_gap(entries.value, expected) <= entries.method.error + 1e-13);
  const auto sums = markov::long_run(chain, start, {limits, 1e-9, {start}, Algorithm::Iterative});
  CHECK(sums.method.error <= 1e-9);
  check_sum(start, sums.value, expected, sums.method.error);
}

TEST_CASE("a long course on the likely states is the product of two short chains' courses") {
  constexpr std::size_t kSide = 101;
  const auto rate = [](std::size_t, int axis, bool is_up) {
    return (is_up ? 0.3 : 1) * (axis == 0 ? 1 : 80);
  };
  const Chain chain = grid_of(kSide, rate);
  const bool accumulates = GENERATE(false, true);
  const Vector times = GENERATE(Vector{150}, Vector{0, 3, 20, 150});
  const Vector weights = from_length(kSide, GENERATE(1, 12));
  const Limits limits;
  const auto solve = accumulates ? markov::accumulated : markov::transient;
  const auto found = solve(chain, point_mass(chain.size()), times, {limits, 1e-9, {weights}});
  CHECK_THAT(found.method.name, Catch::Contains("finite state projection"));
  CHECK(found.method.error <= 1e-9);

  const Chain queue = line_of(
      kSide - 1, [](double) { return 0.3; }, [](double) { return 1; });
  const auto alone = solve(queue, point_mass(kSide), times, {limits, 1e-12, {}, Algorithm::Direct});
  for (std::size_t k = 0; k < times.size(); ++k) {
    check_sum(weights, found.value[k], product_of(alone.value[k], point_mass(kSide)),
              found.method.error + alone.method.error);
  }
}

TEST_CASE("a sum that the guess overrates is still right") {
  // Little is left in the empty queue by the end, but it holds the mass for a part of the time.
  constexpr std::size_t kSide = 101;
  const Chain chain = grid_of(kSide, [](std::size_t, int axis, bool is_up) {
    return axis == 0 ? (is_up ? 0.2 : 1e-300) : (is_up ? 20 : 80);
  });
  Vector is_empty = from_length(kSide, 1);
  for (double& weight : is_empty) weight = 1 - weight;
  const Limits limits;
  const auto found =
      markov::transient(chain, point_mass(chain.size()), Vector{150}, {limits, 1e-9, {is_empty}});
  CHECK(found.method.error <= 1e-9);
  CHECK(relative_gap(markov::dot(found.value[0], is_empty), std::exp(-30)) <= found.method.error);
}

}  // namespace relc::testing
