// How large chains are kept and multiplied, against plain lists and plain loops.

#include <catch2/catch.hpp>
#include <numeric>

#include "runtime/solvers/markov/extrapolation.h"
#include "runtime/solvers/markov/graph.h"
#include "runtime/solvers/markov/jump_matrix.h"
#include "tests/runtime/solvers/markov/chains.h"
#include "tests/support/close.h"

namespace relc::testing {
namespace {

using Direction = markov::JumpMatrix::Direction;

Vector plain_product(const Chain& chain, const Vector& stay, const Vector& x, Direction direction) {
  Vector product(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    product[i] += stay[i] * x[i];
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
      const std::size_t j = chain.target[move];
      const bool is_forward = direction == Direction::Forward;
      product[is_forward ? j : i] += chain.weight[move] * x[is_forward ? i : j];
    }
  }
  return product;
}

Vector list_of(const markov::PaddedVector& x) {
  return {x.values().begin(), x.values().end()};
}

}  // namespace

TEST_CASE("a coded list keeps every value as its table fills up") {
  const auto [distinct, bytes] = GENERATE(table<std::size_t, std::size_t>(
      {{1, 1}, {256, 1}, {257, 2}, {32'768, 2}, {32'769, 8}, {150'000, 8}}));
  const std::size_t first_new = GENERATE(0, 65'535, 70'000);
  const std::size_t at_once = GENERATE(1, 9973);
  Vector expected(first_new + 150'000, 0.1);
  for (std::size_t i = first_new; i < expected.size(); ++i)
    expected[i] = 0.1 * static_cast<double>(1 + (i - first_new) % distinct);
  markov::CodedVector coded;
  for (std::size_t i = 0; i < expected.size(); i += at_once) {
    at_once == 1
        ? coded.push_back(expected[i])
        : coded.append(std::span(expected).subspan(i, std::min(at_once, expected.size() - i)));
  }
  CHECK(coded.bytes_per_entry() == bytes);
  CHECK((coded.plain() == expected));
  coded.set(7, expected[7] = 1e-300);
  CHECK((coded.plain() == expected));
  CHECK(coded.visit([](const auto values) { return values[7]; }) == 1e-300);
}

TEST_CASE("moves beyond 32 bits are refused") {
  CHECK_THROWS_WITH(Chain().end_row(std::size_t{1} << 32),
                    Catch::Contains("this chain has more than 4 billion transitions"));
}

TEST_CASE("products by diagonals are plain products, wherever the mass lies") {
  const unsigned seed = GENERATE(range(1U, 25U));
  const Direction direction = GENERATE(Direction::Forward, Direction::Backward);
  CAPTURE(seed);
  std::mt19937 random(seed);
  const std::size_t size = 2 + random() % (seed % 3 == 0 ? 20 : 3000);
  const Chain chain = seed % 2 == 0 ? random_chain(random, size, 2, false)
                                    : line_of(
                                          size - 1, [](double i) { return 1 + i / 100; },
                                          [](double) { return 0.3; });
  // Mass that cannot stay leaves windows empty behind it.
  const Vector stay(size, seed % 4 < 2 ? 0 : 0.5);
  const Limits limits;
  const auto matrix = markov::JumpMatrix::of(chain, 1, stay, direction, limits);
  Vector expected =
      point_mass(size, seed % 5 == 0 ? size - 1 : std::min<std::size_t>(255, random() % size));
  markov::PaddedVector x(expected);
  markov::PaddedVector next(size);
  matrix->look_at(x);
  Vector total(size);
  Vector expected_total(size);
  const markov::RunningSum sum{3, total.data()};
  for (int step = 0; step < 12; ++step, std::swap(x, next)) {
    CHECK(matrix->multiply(x, next, 1e-300, {&sum, 1}) == 0);
    expected = plain_product(chain, stay, expected, direction);
    for (std::size_t i = 0; i < size; ++i) expected_total[i] += 3 * expected[i];
    CHECK(worst_gap(list_of(next), expected) < 1e-13);
  }
  CHECK(worst_gap(total, expected_total) < 1e-13);
}

TEST_CASE("the mass of the windows that are dropped is counted") {
  const Chain chain = line_of(
      2000, [](double) { return 0.5; }, [](double) { return 0; });
  const Limits limits;
  const auto matrix =
      markov::JumpMatrix::of(chain, 1, Vector(chain.size(), 0.5), Direction::Forward, limits);
  markov::PaddedVector x(point_mass(chain.size()));
  markov::PaddedVector next(chain.size());
  matrix->look_at(x);
  double dropped = 0;
  for (int step = 0; step < 1900; ++step, std::swap(x, next))
    dropped += matrix->multiply(x, next, 1e-5);
  CHECK(dropped > 1e-5);
  CHECK(x[255] == 0);
  CHECK(relative_gap(markov::sum(x.values()) + dropped, 1) < 1e-12);
}

TEST_CASE("extrapolation of a long vector removes two slow modes") {
  const Limits limits;
  markov::Halves halves(limits);
  markov::Extrapolation extrapolation;
  Vector value(markov::Extrapolation::kLongVector + 1);
  Vector residual(value.size());
  const auto rate_of = [](std::size_t i) { return i % 3 == 0 ? 0.1 : 0.5; };
  for (int step = 0; step < 6; ++step) {
    for (std::size_t i = 0; i < value.size(); ++i) {
      value[i] += rate_of(i) * (1 - value[i]);
      residual[i] = 1 - value[i];
    }
    extrapolation.observe(value, residual, value.size(), halves);
  }
  CHECK(worst_gap(value, Vector(value.size(), 1)) < 1e-6);
}

TEST_CASE("the classes of a large chain do not depend on the order of its states") {
  constexpr std::size_t kSize = 12'000;
  std::mt19937 random(GENERATE(1U, 2U, 3U));
  std::vector<std::size_t> name(kSize);
  std::iota(name.begin(), name.end(), 0);
  std::shuffle(name.begin() + 1, name.end(), random);
  const auto [has_way_in, has_way_back] =
      GENERATE(table<bool, bool>({{true, true}, {true, false}, {false, true}}));
  // A tree with moves both ways, and below its first state a pair that may be cut off.
  std::vector<Move> moves{{name[kSize - 2], name[kSize - 1], 1},
                          {name[kSize - 1], name[kSize - 2], 1},
                          {0, name[kSize - 1], has_way_in ? 1.0 : 0},
                          {name[kSize - 1], 0, has_way_back ? 1.0 : 0}};
  for (std::size_t i = 1; i < kSize - 2; ++i) {
    moves.push_back({name[i], name[i / 4], 1});
    moves.push_back({name[i / 4], name[i], 1});
  }
  const markov::Classes classes = markov::find_classes(chain_of(kSize, moves), point_mass(kSize));
  CHECK(classes.count() == (has_way_back ? 1 : 2));
  CHECK(classes.members(0).size() == (has_way_in && has_way_back ? kSize : kSize - 2));
}

TEST_CASE("threads change no digit of a large chain") {
  Vector failure(17);
  std::iota(failure.begin(), failure.end(), 3);
  const Chain chain = cube_of(failure, Vector(failure.size(), 20));
  const Vector start = point_mass(chain.size());
  const auto solve = [&](unsigned threads) {
    Limits limits;
    limits.threads = threads;
    const markov::Request request{limits, 1e-9, {start}};
    return std::pair(markov::long_run(chain, start, request).value,
                     markov::accumulated(chain, start, Vector{0.1}, request).value);
  };
  CHECK((solve(1) == solve(3)));
}

}  // namespace relc::testing
