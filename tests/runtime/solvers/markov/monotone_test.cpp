// The flow against the definitions, tried on every increasing set.

#include <algorithm>
#include <catch2/catch.hpp>

#include "runtime/solvers/stochastic_order/chain_order.h"
#include "tests/runtime/solvers/markov/chains.h"

namespace relc::testing {
namespace {

using stochastic_order::OrderedChain;
using stochastic_order::StateSet;

model::OrderPtr random_order(std::mt19937& random, int size) {
  if (random() % 4 == 0) return model::Order::integers(0, size - 1, random() % 2 == 0);
  std::vector<int> place(size);
  std::vector<std::string> names;
  std::vector<std::pair<int, int>> relations;
  for (int i = 0; i < size; ++i) place[i] = i;
  std::ranges::shuffle(place, random);
  for (int i = 0; i < size; ++i) {
    names.push_back("s" + std::to_string(i));
    for (int j = 0; j < i; ++j) {
      if (random() % 3 != 0) relations.emplace_back(place[j], place[i]);
    }
  }
  return model::Order::named("", names, relations);
}

// One variable, or all or most of the joint states of two.
StateSet random_states(std::mt19937& random) {
  const int first = 2 + static_cast<int>(random() % 2);
  const int second = random() % 2 == 0 ? 1 : 2 + static_cast<int>(random() % 2);
  const int size = second == 1 ? 2 * first : first;
  const bool thinned = random() % 2 == 0;
  std::vector<model::StatePosition> rows;
  for (int k = 0; k < size * second; ++k) {
    if (thinned && k > 1 && random() % 4 == 0) continue;
    rows.insert(rows.end(), {k / second, k % second});
  }
  return {
      stochastic_order::ProductOrder({random_order(random, size), random_order(random, second)}),
      rows};
}

std::vector<unsigned> increasing_sets(const StateSet& states) {
  std::vector<unsigned> above(states.size());
  for (std::size_t i = 0; i < states.size(); ++i) {
    for (std::size_t j = 0; j < states.size(); ++j) above[i] |= states.at_most(i, j) ? 1U << j : 0;
  }
  std::vector<unsigned> sets;
  for (unsigned set = 0; set < 1U << states.size(); ++set) {
    bool closed = true;
    for (std::size_t i = 0; i < states.size(); ++i) {
      closed = closed && ((set >> i & 1) == 0 || (above[i] & ~set) == 0);
    }
    if (closed) sets.push_back(set);
  }
  return sets;
}

double weight_into(const Chain& chain, std::size_t state, unsigned set) {
  double total = chain.discrete && (set >> state & 1) != 0 ? chain.stay[state] : 0;
  for (std::size_t move = chain.row_start[state]; move < chain.row_start[state + 1]; ++move) {
    if ((set >> chain.target[move] & 1) != 0) total += chain.weight[move];
  }
  return total;
}

bool dominated_by_definition(const StateSet& states, const Chain& worse, const Chain& better) {
  for (const unsigned set : increasing_sets(states)) {
    for (std::size_t i = 0; i < states.size(); ++i) {
      for (std::size_t j = 0; j < states.size(); ++j) {
        if (!states.at_most(i, j)) continue;
        const bool neither = worse.discrete || (set >> j & 1) == 0;
        const bool both = (set >> i & 1) != 0;
        if (neither && weight_into(worse, i, set) > weight_into(better, j, set) + 1e-9)
          return false;
        if (both && weight_into(worse, i, ~set) < weight_into(better, j, ~set) - 1e-9) return false;
      }
    }
  }
  return true;
}

// Jumps that are the same from every state make a monotone chain, full of ties. A few more moves
// may or may not spoil it.
Chain nearly_monotone(std::mt19937& random, std::size_t size, unsigned pattern, bool discrete) {
  std::vector<Move> moves;
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) moves.push_back({i, j, 0.01 * (pattern >> 2 * j & 3)});
  }
  for (auto extra = random() % 4; extra > 0; --extra) {
    moves.push_back({random() % size, random() % size, 0.01});
  }
  return chain_of(size, moves, discrete);
}

void check_witness(const StateSet& states, const Chain& worse, const Chain& better,
                   const stochastic_order::Disorder& disorder) {
  unsigned set = 0;
  for (std::size_t i = 0; i < states.size(); ++i) {
    set |= disorder.excess.contains(states.order(), states[i]) ? 1U << i : 0;
  }
  const double gap =
      weight_into(worse, disorder.worse, set) - weight_into(better, disorder.better, set);
  CHECK(states.at_most(disorder.worse, disorder.better));
  CHECK((disorder.excess.increasing ? gap : -gap) > 0.009);
  CHECK((worse.discrete || (set & (1U << disorder.worse | 1U << disorder.better)) == 0));
}

}  // namespace

TEST_CASE("monotone and dominated equal their definitions") {
  const Limits limits;
  int monotone_count = 0;
  int dominated_count = 0;
  constexpr int kTrials = 1500;
  for (unsigned seed = 0; seed < kTrials; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const StateSet states = random_states(random);
    const unsigned pattern = random();
    const OrderedChain a{states, nearly_monotone(random, states.size(), pattern, seed % 2 == 0)};
    const OrderedChain b{states, nearly_monotone(random, states.size(), pattern, seed % 2 == 0)};
    const auto own = stochastic_order::find_non_monotone(a, stochastic_order::kTie, limits);
    REQUIRE(!own == dominated_by_definition(states, a.chain, a.chain));
    if (own) check_witness(states, a.chain, a.chain, *own);
    const auto other = stochastic_order::find_non_dominated(a, b, stochastic_order::kTie, limits);
    REQUIRE(!other == dominated_by_definition(states, a.chain, b.chain));
    if (other) check_witness(states, a.chain, b.chain, *other);
    monotone_count += own ? 0 : 1;
    dominated_count += other ? 0 : 1;
  }
  CHECK((monotone_count > kTrials / 10 && monotone_count < kTrials * 9 / 10));
  CHECK((dominated_count > kTrials / 10 && dominated_count < kTrials * 9 / 10));
}

TEST_CASE("the stochastic order equals its definition") {
  const Limits limits;
  for (unsigned seed = 0; seed < 1000; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const StateSet states = random_states(random);
    Vector a(states.size());
    Vector b(states.size());
    for (int grain = 0; grain < 10; ++grain) {
      const std::size_t i = random() % a.size();
      const std::size_t j = random() % a.size();
      a[i] += 0.1;
      b[states.at_most(i, j) || random() % 4 == 0 ? j : i] += 0.1;
    }
    const bool holds = std::ranges::all_of(increasing_sets(states), [&](unsigned set) {
      double gap = 0;
      for (std::size_t i = 0; i < a.size(); ++i) gap += (set >> i & 1) * (a[i] - b[i]);
      return gap < 1e-9;
    });
    REQUIRE(!stochastic_order::compare_distributions(states, a, b, stochastic_order::kTie,
                                                     limits) == holds);
  }
}

TEST_CASE("tiny chances are compared beside large ones") {
  const Limits limits;
  const auto two = model::Order::integers(0, 1, false);
  const StateSet square(stochastic_order::ProductOrder({two, two}), {0, 0, 0, 1, 1, 0, 1, 1});
  const Vector a = {2e-40, 1e-20, 1e-20, 1};
  const Vector b = {1e-40, 1e-20, 1e-20, 1};
  CHECK_FALSE(
      stochastic_order::compare_distributions(square, a, b, stochastic_order::kTie, limits));
  CHECK(stochastic_order::compare_distributions(square, b, a, stochastic_order::kTie, limits));
}

TEST_CASE("an irreversible chain gives a cycle that is heavier one way round") {
  Chain cube = cube_of({0.1, 0.2, 0.3, 1e-9}, {1, 7, 3, 5});
  CHECK_FALSE(stochastic_order::find_irreversible(cube, stochastic_order::kTie));
  const std::size_t move = GENERATE(0, 17, 42, 63);
  cube.weight.set(move, 1.001 * cube.weight[move]);
  const auto found = stochastic_order::find_irreversible(cube, stochastic_order::kTie);
  REQUIRE(found);
  double ratio = 1;
  for (std::size_t k = 0; k < found->cycle.size(); ++k)
    ratio *= found->forward[k] / found->backward[k];
  CHECK(std::abs(ratio - 1.001) < 1e-12);
}

}  // namespace relc::testing
