#include <catch2/catch.hpp>

#include "runtime/solvers/decision_diagrams/structure_function.h"
#include "tests/runtime/solvers/decision_diagrams/random_structure.h"
#include "tests/support/close.h"

namespace relc::testing {

using model::State;
using namespace decision_diagrams;

TEST_CASE("the effects of single moves equal enumeration, however small they are") {
  for (unsigned seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    const RandomStructure random(seed, {seed % 2 == 0, true, seed % 3 > 0});
    const Sample& sample = random.sample;
    const double level = 1 + seed / 6 % 2;
    const IndexedDiagram diagram(sample.model, sample.model.works(level), sample.factors, {});
    Sensitivity sensitivity(diagram, sample.chances, {});
    for (std::size_t part = 0; part < random.part_count(); ++part) {
      const int from = static_cast<int>(seed % random.order(part).size());
      const int to = (from + 1) % random.order(part).size();
      const auto crossing = [&](int a, int b) {
        return random.mean_of([&](const State& state) {
          return random.works_with(state, part, a, level) &&
                 !random.works_with(state, part, b, level);
        });
      };
      const double fall = crossing(from, to);
      const double rise = crossing(to, from);
      REQUIRE(relative_gap(static_cast<double>(sensitivity.drop(part, from, to)), fall) < 1e-12);
      REQUIRE(relative_gap(static_cast<double>(sensitivity.drop(part, to, from)), rise) < 1e-12);
      REQUIRE(std::abs(sensitivity.change(part, from, to).value - (rise - fall)) <=
              1e-12 * (rise + fall));
      const double failing = random.mean_of(
          [&](const State& state) { return !random.works_with(state, part, to, level); });
      REQUIRE(relative_gap(sensitivity.given(part, to).below_most, failing) < 1e-12);
    }
  }
}

TEST_CASE("cuts, paths and reversals equal enumeration, under partial orders too") {
  int reversals = 0;
  for (unsigned seed = 0; seed < 600; ++seed) {
    CAPTURE(seed);
    const RandomStructure random(seed, {seed % 2 == 0, seed % 3 == 0});
    const double level = seed / 6 % 3 == 2 ? 2 : 1;
    const StructureFunction function(random.sample.model, random.sample.model.works(level), {});
    REQUIRE(function.is_monotone() == random.is_monotone_at(level));
    if (const auto reversal = function.reversal()) {
      ++reversals;
      REQUIRE(random.at_most(reversal->worse, reversal->better));
      REQUIRE(random.levels.at(reversal->worse) >= level);
      REQUIRE(random.levels.at(reversal->better) < level);
    }
    const std::vector<State> cuts = random.cuts(level);
    REQUIRE(function.cuts().vectors() == cuts);
    REQUIRE(function.cuts().sets().count() == cuts.size());
    REQUIRE(function.paths().vectors() == random.paths(level));
  }
  CHECK(reversals > 50);
}

TEST_CASE("sums over the cuts equal those over their list") {
  WorkMeter meter({});
  for (unsigned seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    const RandomStructure random(seed, {true, seed % 3 == 0, seed % 5 == 0});
    const auto& chances = random.sample.chances;
    const double level = 1 + seed % 2;
    const StructureFunction function(random.sample.model, random.sample.model.works(level), {});
    const MinimalVectors& found = function.cuts();
    const std::vector<State> cuts = random.cuts(level);

    std::vector<double> weights;
    double none = 1;
    for (const State& cut : cuts) {
      weights.push_back(
          random.mean_of([&](const State& state) { return random.at_most(state, cut); }));
      none *= random.mean_of([&](const State& state) { return !random.at_most(state, cut); });
    }
    const std::vector<Odds> odds = found.item_odds(chances);
    REQUIRE(relative_gap(found.sets().any_if_independent(odds, meter).no, none) < 1e-12);
    std::ranges::sort(weights, std::greater<>());
    const std::vector<WeighedSet> listed = found.sets().likeliest(odds, 1000, 0, meter);
    REQUIRE(listed.size() == weights.size());
    for (std::size_t i = 0; i < listed.size(); ++i) {
      REQUIRE(relative_gap(listed[i].chance, weights[i]) < 1e-12);
    }

    std::map<State, std::vector<State>> occurred;
    for (const auto& [state, own] : random.levels) {
      std::ranges::copy_if(cuts, std::back_inserter(occurred[state]), [&](const State& cut) {
        return random.at_most(occurred.rbegin()->first, cut);
      });
    }
    const double pairs = random.mean_of([&](const State& state) {
      const auto count = static_cast<double>(occurred[state].size());
      return count * (count - 1) / 2;
    });
    REQUIRE(relative_gap(found.total_of_pairs(chances, 1'000'000).value_or(-1), pairs) < 1e-12);

    const auto flat = function.flat_cuts();
    const auto is_wanted = [&](Entry entry) {
      return seed % 4 > 0 ? entry.state != random.order(entry.part).best() : entry.state == 1;
    };
    const std::vector<long double> holding =
        (seed % 4 > 0 ? found : *flat).chances_of_holding(chances, is_wanted);
    for (int part = 0; part < std::ssize(holding); ++part) {
      if (!random.order(part).best()) continue;
      const double expected = random.mean_of([&](const State& state) {
        return std::ranges::any_of(occurred[state], [&](const State& cut) {
          return is_wanted({part, cut[part]});
        });
      });
      REQUIRE(relative_gap(holding[part], expected) < 1e-12);
    }
  }
}

}  // namespace relc::testing
