#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/support/base/stack.h"
#include "tests/runtime/solvers/decision_diagrams/sample.h"
#include "tests/support/close.h"

namespace relc::testing {

using decision_diagrams::TermDiagram;
using model::Op;
using model::TermId;

TEST_CASE("random terms have the distribution and the faults that enumeration finds") {
  int faulty = 0;
  int varied = 0;
  for (unsigned seed = 0; seed < 4000; ++seed) {
    CAPTURE(seed);
    RandomTerms random(seed);
    const Sample& sample = random.sample;
    const TermId term =
        seed % 2 == 0 ? random.number(1 + seed / 2 % 4) : random.truth(1 + seed / 2 % 4);
    std::map<double, double> expected;
    bool faults = false;
    sample.for_each_state(term, [&](const std::vector<int>& states, double value) {
      faults |= std::isnan(value);
      if (!faults) expected[value] += sample.chance_of(states);
    });
    if (faults) {
      ++faulty;
      REQUIRE_THROWS_AS(TermDiagram(sample.model, term, sample.factors, {}), Error);
      continue;
    }
    const TermDiagram diagram(sample.model, term, sample.factors, {});
    const std::vector<double> chances = diagram.distribution(sample.chances).value;
    REQUIRE(chances.size() == expected.size());
    varied += chances.size() > 1 ? 1 : 0;
    std::size_t i = 0;
    for (const auto& [value, chance] : expected) {
      REQUIRE(diagram.values()[i] == value);
      REQUIRE(relative_gap(chances[i++], chance) < 1e-12);
    }
  }
  CHECK(faulty > 200);
  CHECK(varied > 1500);
}

TEST_CASE("a fault names a state in which it arises") {
  Sample sample;
  const TermId a = sample.add_part({.2, .3, .5});
  const TermId b = sample.add_part({.5, .5});
  const TermId ratio = sample.pool().make(Op::Divide, {a, sample.pool().make(Op::Sum, {a, b})});
  CHECK_THROWS_WITH(TermDiagram(sample.model, ratio, sample.factors, {}),
                    "division by zero (where x0 = 0, x1 = 0)");
}

TEST_CASE("600 of 1000 parts keep a small chance of failure accurate") {
  Sample sample;
  std::vector<TermId> parts(1000);
  for (TermId& part : parts) part = sample.add_part({.1, .2, .3, .4});
  sample.model.level = sample.pool().kth_largest(600, parts);
  CHECK(relative_gap(sample.chance_that(sample.model.works(2), false), 7.030147530267e-12) < 1e-11);
}

TEST_CASE("the levels of a large vote match a count of the parts at each level") {
  constexpr int kParts = 70;
  constexpr int kNeeded = 40;
  Sample sample;
  std::vector<TermId> parts(kParts);
  for (TermId& part : parts) part = sample.add_part({.1, .2, .3, .4});
  const TermId level = sample.pool().make(
      Op::Product, {sample.pool().constant(5), sample.pool().kth_largest(kNeeded, parts)});
  const TermDiagram diagram(sample.model, level, sample.factors, {});
  REQUIRE(diagram.values() == std::vector<double>{0, 5, 10, 15});
  const auto ways = [](int count, double chance) {
    return count == 0 ? 1 : std::pow(chance, count) / std::tgamma(count + 1);
  };
  for (const std::vector<double>& own :
       {std::vector{.1, .2, .3, .4}, {.5, 0, .25, .25}, {.4, 1e-13, .3 - 1e-13, .3}}) {
    const auto chances = diagram.distribution(std::vector(kParts, own)).value;
    for (int j = 0; j < 4; ++j) {
      double expected = 0;
      for (int above = 0; above < kNeeded; ++above) {
        for (int at = kNeeded - above; above + at <= kParts; ++at) {
          expected += std::tgamma(kParts + 1) * ways(at, own[j]) *
                      ways(above, std::accumulate(own.begin() + j + 1, own.end(), 0.0)) *
                      ways(kParts - above - at, std::accumulate(own.begin(), own.begin() + j, 0.0));
        }
      }
      CHECK(relative_gap(chances[j], expected) < 1e-12);
    }
  }
}

TEST_CASE("sums of decimal and recurring fractions reach their thresholds") {
  for (const double share : {0.1, 1.0 / 3, 1.0 / 7}) {
    Sample sample;
    model::TermPool& pool = sample.pool();
    std::vector<TermId> outputs;
    std::vector<double> ways{1};  // the distribution of the sum, in shares
    for (int i = 0; i < 60; ++i) {
      const int shares = 1 + i % 7;
      outputs.push_back(
          pool.make(Op::Product, {pool.constant(shares * share), sample.add_part({.5, .5})}));
      ways.resize(ways.size() + shares);
      for (int total = static_cast<int>(ways.size()) - 1; total >= 0; --total) {
        ways[total] = (ways[total] + (total >= shares ? ways[total - shares] : 0)) / 2;
      }
    }
    const TermId sum = pool.make(Op::Sum, outputs);
    sample.model.level = pool.make(Op::RoundLevel, {sum});
    const double expected = std::accumulate(ways.begin() + 150, ways.end(), 0.0);
    CHECK(relative_gap(sample.chance_that(sample.model.works(150 * share)), expected) < 1e-12);
    const TermId margin = pool.make(Op::Sum, {sum, pool.constant(-150 * share)});
    CHECK(relative_gap(sample.chance_that(pool.make(Op::LessEqual, {0, margin})), expected) <
          1e-12);
    CHECK(relative_gap(sample.chance_that(pool.make(Op::Less, {0, margin})), expected - ways[150]) <
          1e-12);
    CHECK(TermDiagram(sample.model, *sample.model.level, sample.factors, {}).values().size() ==
          ways.size());
  }
}

TEST_CASE("a mesh of 112 links is solved by its frontier") {
  Sample sample;
  CHECK(relative_gap(sample.chance_that(sample.add_mesh(8)), 0.9756612644821) < 1e-12);
}

TEST_CASE("the limits of time and memory stop a diagram that is too large") {
  Sample sample;
  const TermId term = sample.add_mesh(30);
  Limits hurried;
  hurried.deadline = seconds_now();
  CHECK_THROWS_WITH(TermDiagram(sample.model, term, sample.factors, hurried),
                    Catch::Contains("time"));
  Limits cramped;
  cramped.max_memory = 1 << 20;
  CHECK_THROWS_WITH(TermDiagram(sample.model, term, sample.factors, cramped).values(),
                    Catch::Contains("memory"));
}

TEST_CASE("a chain of 100,000 gates is solved") {
  Sample sample;
  TermId gate = sample.add_part({.5, .5});
  double expected = .5;
  for (int i = 0; i < 100'000; ++i) {
    gate = sample.pool().make(i % 2 == 0 ? Op::And : Op::Or, {gate, sample.add_part({.25, .75})});
    expected = i % 2 == 0 ? .75 * expected : .75 + .25 * expected;
  }
  double actual = 0;
  run_on_deep_stack([&] { actual = sample.chance_that(gate); });
  CHECK(relative_gap(actual, expected) < 1e-10);
}

}  // namespace relc::testing
