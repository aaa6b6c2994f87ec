#include <algorithm>
#include <catch2/catch.hpp>

#include "runtime/analysis/importance/barlow_proschan.h"
#include "runtime/analysis/importance/bounds.h"
#include "runtime/analysis/importance/coherence.h"
#include "runtime/analysis/importance/cuts.h"
#include "runtime/analysis/importance/derived_models.h"
#include "runtime/analysis/importance/equivalence.h"
#include "runtime/support/base/numbers.h"
#include "tests/runtime/solvers/decision_diagrams/random_structure.h"
#include "tests/support/close.h"

namespace relc::testing {
namespace {

using namespace importance;
using model::State;

struct Studied {
  explicit Studied(model::FlatModel model) : analysis(std::move(model), limits), study(analysis) {}

  Limits limits;
  measures::Analysis analysis;
  Study study;
};

bool is_close(const Mean& actual, double expected) {
  return relative_gap(actual.value(), expected) < 1e-10;
}

State reflected(const RandomStructure& random, State state) {
  for (std::size_t part = 0; part < state.size(); ++part) {
    state[part] = random.order(part).size() - 1 - state[part];
  }
  return state;
}

// Each part wears down one state at a time or, now and then, straight to its worst.
struct Jump {
  int part;
  int from;
  int to;
  double rate;
};

std::vector<Jump> add_wear(RandomStructure& random, unsigned seed) {
  model::FlatModel& model = random.sample.model;
  model.time = model::Time::Continuous;
  std::vector<Jump> jumps;
  for (int part = 0; part < std::ssize(model.variables); ++part) {
    const auto rising = decision_diagrams::rising_states(random.order(part));
    model.variables[part].initial = {{rising.back(), 1}};
    for (std::size_t height = 1; height < rising.size(); ++height) {
      jumps.push_back(
          {part, rising[height], rising[height - 1], 1.0 + (seed + 3 * jumps.size()) % 7});
      if (height == 2) jumps.push_back({part, rising[height], rising[0], 0.5});
    }
  }
  for (const Jump& jump : jumps) {
    model::Event& event = model.events.emplace_back();
    event.component = jump.part;
    event.source = jump.from;
    event.timing.intensity = model.terms->constant(jump.rate);
    event.assignments = {{jump.part, {{model.terms->constant(jump.to)}}}};
  }
  return jumps;
}

// Follows the jump chain over all system states, and reports each way into failure with its chance.
void for_each_failure(const RandomStructure& random, const std::vector<Jump>& jumps,
                      const std::function<void(int, const State&, double)>& visit) {
  State start;
  for (std::size_t part = 0; part < random.part_count(); ++part)
    start.push_back(random.order(part).best().value_or(0));
  for (std::map<State, double> front{{start, 1}}; !front.empty();) {
    std::map<State, double> next;
    for (const auto& [state, chance] : front) {
      double total = 0;
      for (const Jump& jump : jumps) total += state[jump.part] == jump.from ? jump.rate : 0;
      for (const Jump& jump : jumps) {
        if (state[jump.part] != jump.from) continue;
        State after = state;
        after[jump.part] = jump.to;
        if (random.levels.at(after) >= 1) {
          next[after] += chance * jump.rate / total;
        } else {
          visit(jump.part, after, chance * jump.rate / total);
        }
      }
    }
    front = std::move(next);
  }
}

}  // namespace

TEST_CASE("every importance at one moment equals enumeration; Theorems 3.4 and 3.7") {
  int checked = 0;
  for (unsigned seed = 0; seed < 80; ++seed) {
    CAPTURE(seed);
    const RandomStructure random(seed, {true, false, seed % 3 == 0});
    Studied studied(random.sample.model);
    Study& study = studied.study;
    const PartChances& chances = random.sample.chances;
    const double level = 1 + seed % 2;
    const double failure =
        random.mean_of([&](const State& x) { return random.levels.at(x) < level; });
    if (failure == 0) continue;
    ++checked;
    const std::vector<Comparison> extremes(random.part_count());
    const auto by_birnbaum = birnbaum(study, level, chances, extremes).value;
    const auto by_structure = birnbaum(study, level, even_chances(study), extremes).value;
    const auto by_criticality = criticality(study, level, chances, extremes).value;
    const auto by_achievement = risk_achievement(study, level, chances).value;
    const auto by_reduction = risk_reduction(study, level, chances).value;
    const auto by_cuts =
        fussell_vesely(study, level, chances, std::vector<std::optional<int>>(extremes.size()))
            .value;
    const auto by_steps = griffith(study, chances).value;
    const std::vector<State> cuts = random.cuts(level);
    const auto cut_shares = fussell_vesely_of_cuts(study, level, chances, cuts).value;
    for (std::size_t i = 0; i < cuts.size(); ++i) {
      REQUIRE(is_close(cut_shares[i], random.mean_of([&](const State& x) {
        return random.at_most(x, cuts[i]);
      }) / failure));
    }

    for (std::size_t part = 0; part < random.part_count(); ++part) {
      const std::vector<int> rising = decision_diagrams::rising_states(random.order(part));
      const auto works = [&](const State& x, int state) {
        return random.works_with(x, part, state, level);
      };
      const auto is_critical = [&](const State& x) {
        return works(x, rising.back()) && !works(x, rising[0]);
      };
      const auto failure_with = [&](int state) {
        return random.mean_of([&](const State& x) { return !works(x, state); });
      };
      const auto criticals = std::ranges::count_if(
          random.levels, [&](const auto& entry) { return is_critical(entry.first); });
      REQUIRE(is_close(by_birnbaum[part], random.mean_of(is_critical)));
      REQUIRE(is_close(by_structure[part], static_cast<double>(criticals) / random.levels.size()));
      REQUIRE(is_close(by_criticality[part], random.mean_of([&](const State& x) {
        return x[part] == rising[0] && is_critical(x);
      }) / failure));
      REQUIRE(is_close(by_achievement[part], failure_with(rising[0]) / failure));
      REQUIRE(is_close(by_reduction[part], failure / failure_with(rising.back())));
      const double held = random.mean_of([&](const State& x) {
        return std::ranges::any_of(cuts, [&](const State& cut) {
          return cut[part] != rising.back() && random.at_most(x, cut);
        });
      });
      REQUIRE(is_close(by_cuts[part], held / failure));

      // Both theorems, for the change that takes the part from its worst state to its distribution.
      const auto level_with = [&](State x, int state) {
        x[part] = state;
        return random.levels.at(x);
      };
      double reliability = random.mean_of([&](const State& x) { return works(x, rising[0]); });
      double utility = random.mean_of([&](const State& x) { return level_with(x, rising[0]); });
      double at_least = 0;
      for (std::size_t height = rising.size() - 1; height > 0; --height) {
        std::vector<Comparison> against_worst = extremes;
        against_worst[part].better = rising[height];
        reliability += chances[part][rising[height]] *
                       birnbaum(study, level, chances, against_worst).value[part].value();
        at_least += chances[part][rising[height]];
        utility += at_least * by_steps[part][height - 1].value();
        REQUIRE(is_close(by_steps[part][height - 1], random.mean_of([&](const State& x) {
          return level_with(x, rising[height]) - level_with(x, rising[height - 1]);
        })));
      }
      REQUIRE(is_close({reliability}, random.mean_of([&](const State& x) {
        return random.levels.at(x) >= level;
      })));
      REQUIRE(
          is_close({utility}, random.mean_of([&](const State& x) { return random.levels.at(x); })));
    }
  }
  CHECK(checked > 60);
}

TEST_CASE("Barlow-Proschan importances equal those of the jump chain") {
  int checked = 0;
  for (unsigned seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    RandomStructure random(seed, {});
    const std::vector<State> cuts = random.cuts(1);
    if (cuts.empty() || random.paths(1).empty()) continue;
    ++checked;
    const std::vector<Jump> jumps = add_wear(random, seed);
    std::vector<double> by_part(random.part_count());
    std::vector<double> by_cut(cuts.size());
    for_each_failure(random, jumps, [&](int part, const State& after, double chance) {
      by_part[part] += chance;
      for (std::size_t i = 0; i < cuts.size(); ++i)
        by_cut[i] += random.at_most(after, cuts[i]) ? chance : 0;
    });
    Studied studied(random.sample.model);
    const auto parts = barlow_proschan(studied.study, 1, std::span(&kInfinity, 1), 1e-10).value[0];
    for (std::size_t part = 0; part < by_part.size(); ++part)
      REQUIRE(is_close(parts[part], by_part[part]));
    const auto found =
        barlow_proschan_of_cuts(studied.study, 1, cuts, std::span(&kInfinity, 1), 1e-10);
    for (std::size_t i = 0; i < cuts.size(); ++i)
      REQUIRE((found && is_close(found->value[0][i], by_cut[i])));

    // Rates this far apart make the parts go down height by height, to within 1e-14.
    std::vector<Jump> staged;
    for (const Jump& jump : jumps) {
      const int height = random.order(jump.part).height(jump.from);
      if (random.order(jump.part).height(jump.to) == height - 1) {
        staged.push_back({jump.part, jump.from, jump.to, std::pow(1e16, height)});
      }
    }
    std::ranges::fill(by_part, 0);
    for_each_failure(random, staged,
                     [&](int part, const State&, double chance) { by_part[part] += chance; });
    const auto structural = barlow_proschan_structural(studied.study, 1, 1e-10).value;
    for (std::size_t part = 0; part < by_part.size(); ++part) {
      REQUIRE(std::abs(structural[part].value() - by_part[part]) < 1e-10 * by_part[part] + 1e-14);
    }
  }
  CHECK(checked > 12);
}

TEST_CASE("every bound that applies brackets the exact value") {
  std::array<int, kTheoremNames.size()> applied{};
  for (unsigned seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const RandomStructure random(seed, {true, seed % 4 == 0, seed % 5 == 0});
    Studied studied(random.sample.model);
    const PartChances& chances = random.sample.chances;
    const auto require_bracket = [](const Bounds& found, double exact) {
      REQUIRE(found.lower.value.value() <= exact + 1e-13 * (exact + found.lower.value.magnitude()));
      REQUIRE(found.upper.value.value() >= exact - 1e-13 * (exact + found.upper.value.magnitude()));
    };
    const double level = seed % 3 == 2 ? 2 : 1;
    const double exact =
        random.mean_of([&](const State& x) { return random.levels.at(x) >= level; });
    const Bounds best = best_bounds(studied.study, level, chances).value;
    require_bracket(best, exact);
    for (std::size_t i = 0; i < applied.size(); ++i) {
      CAPTURE(kTheoremNames[i]);
      try {
        const Bounds found =
            bounds_by(studied.study, level, chances, static_cast<Theorem>(i)).value;
        ++applied[i];
        require_bracket(found, exact);
        require_bracket(found, best.lower.value.value());
        require_bracket(found, best.upper.value.value());
      } catch (const Error& refusal) {
        REQUIRE_THAT(refusal.what(), Catch::Contains("do not apply"));
      }
    }
    require_bracket(utility_bounds(studied.study, chances).value,
                    random.mean_of([&](const State& x) { return random.levels.at(x); }));
  }
  CHECK(std::ranges::min(applied) > 30);
}

TEST_CASE("duals equal enumeration; Theorems 2.3 to 2.6") {
  for (unsigned seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    const RandomStructure random(seed, {});
    Studied original(random.sample.model);
    Studied mirror(dual(original.study));
    const double greatest = original.study.levels().back();
    const double level = 1 + seed % 2;
    const std::vector<State> cuts = minimal_vectors(original.study, level, VectorKind::Cuts);
    const std::vector<State> paths = minimal_vectors(original.study, level, VectorKind::Paths);
    bool is_self_dual = true;
    for (const auto& entry : random.levels) {
      const State& state = entry.first;
      const bool works = entry.second >= level;
      const double mirrored = greatest - random.levels.at(reflected(random, state));
      is_self_dual &= mirrored == entry.second;
      REQUIRE(mirror.study.level_at(state) == mirrored);
      REQUIRE(std::ranges::any_of(
                  paths, [&](const State& path) { return random.at_most(path, state); }) == works);
      REQUIRE(std::ranges::none_of(
                  cuts, [&](const State& cut) { return random.at_most(state, cut); }) == works);
    }
    REQUIRE(difference(original.study, mirror.study).has_value() != is_self_dual);

    Studied again(dual(mirror.study));
    REQUIRE(!difference(again.study, original.study));
    const auto all_reflected = [&](std::vector<State> states) {
      for (State& state : states) state = reflected(random, state);
      std::ranges::sort(states);
      return states;
    };
    REQUIRE(minimal_vectors(mirror.study, greatest - level + 1, VectorKind::Cuts) ==
            all_reflected(paths));
    REQUIRE(minimal_vectors(mirror.study, greatest - level + 1, VectorKind::Paths) ==
            all_reflected(cuts));

    // Strong coherence carries over only where parts and system have the same states.
    const auto is_like_system = [&](const auto& factor) { return factor.size() == greatest + 1; };
    const auto cap = std::ranges::all_of(random.sample.factors, is_like_system)
                         ? CoherenceClass::Strong
                         : CoherenceClass::Coherent;
    REQUIRE(!coherence(mirror.study).reversal);
    REQUIRE(std::min(coherence(mirror.study).kind, cap) ==
            std::min(coherence(original.study).kind, cap));
  }
}

TEST_CASE("coherence and votes equal enumeration, and merging leaves no idle step") {
  std::map<CoherenceClass, int> seen;
  int votes = 0;
  for (unsigned seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    const RandomStructure random(seed, {seed % 5 > 0, seed % 3 == 0});
    Studied studied(random.sample.model);
    const Coherence found = coherence(studied.study);
    bool is_strong = true;
    for (std::size_t part = 0; part < random.part_count(); ++part) {
      const decision_diagrams::PartOrder order(random.sample.model.variables[part].order, false);
      bool every_step = true;
      bool some_step = false;
      for (int state = 0; state < order.size(); ++state) {
        bool is_shown = false;
        std::vector<bool> differs(order.size());
        for (const auto& [x, level] : random.levels) {
          if (x[part] != state) continue;
          int alike = 0;
          for (State y = x;
               const int other : decision_diagrams::rising_states(random.order(part))) {
            y[part] = other;
            if (random.levels.at(y) == level)
              ++alike;
            else
              differs[other] = true;
          }
          is_shown |= alike == 1 && level == random.order(part).height(state);
        }
        is_strong &= is_shown;
        for (const int better : order.covers(state)) every_step &= differs[better];
        some_step |= std::ranges::count(differs, true) > 0;
      }
      REQUIRE(found.relevant[part] == some_step);
      REQUIRE(found.fully_relevant[part] == every_step);
    }
    const bool is_monotone = std::ranges::all_of(
        studied.study.levels(), [&](double level) { return random.is_monotone_at(level); });
    REQUIRE(found.reversal.has_value() != is_monotone);
    REQUIRE((found.kind == CoherenceClass::Strong) == (is_monotone && is_strong));
    ++seen[found.kind];

    std::optional<int> expected_k;
    for (int k = 1; k <= std::ssize(random.sample.factors); ++k) {
      const auto agrees = [&](const auto& entry) {
        int ups = 0;
        for (std::size_t part = 0; part < random.part_count(); ++part)
          ups += random.order(part).height(entry.first[part]) > 0;
        return (ups >= k) == (entry.second > 0);
      };
      if (std::ranges::all_of(random.levels, agrees)) expected_k = k;
    }
    votes += expected_k ? 1 : 0;
    REQUIRE(k_at_level(studied.study, {}) == expected_k);

    if (!is_monotone) continue;
    Studied merged(merge_irrelevant(studied.study));
    REQUIRE(coherence(merged.study).fully_relevant == found.relevant);
    const TermId level = merged.study.level();
    const PartChances chances = part_chances(merged.study, level, {}, 1e-12).value[0];
    const decision_diagrams::TermDiagram diagram(
        merged.study.model(), level, decision_diagrams::part_factors(merged.study.model(), {}), {});
    REQUIRE(
        is_close({diagram.distribution(chances).value.back()}, random.mean_of([&](const State& x) {
          return random.levels.at(x) == diagram.values().back();
        })));
  }
  CHECK(seen.size() == 4);
  CHECK(votes > 3);
}

}  // namespace relc::testing
