// Proof-tested parts, against a Taylor series on the joint chain from one test to the next.

#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <utility>

#include "tests/runtime/model/distributions/oracle.h"

namespace relc::testing {
namespace {

// Every date is a multiple of the tick, and every calendar repeats within the cycle.
constexpr double kTick = 0.5;
constexpr int kTicksPerCycle = 12;

enum PartState { kInRepair, kHidden, kUp };

struct TestedPart {
  double failure;
  double repair;
  double coverage;
  int period;  // in ticks
  int first;
};

struct Plant {
  std::vector<TestedPart> parts;
  int needed;
  double shock;  // fails the first two parts, if both are up

  std::string text() const {
    std::string text = R"(component Part(λ, μ, c, period, start) {
  states 0..2
  2 -> 1 rate λ
  0 -> 2 rate μ
  event test { every period; first start; when state == 1; to [0: c, 1: 1 - c]; cost 3 }
}
system S {
)";
    std::string ups;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const TestedPart& part = parts[i];
      text += fmt::format("  p{} : Part({}, {}, {}, {}, {})\n", i, part.failure, part.repair,
                          part.coverage, kTick * part.period, kTick * part.first);
      ups += fmt::format(", p{} == 2", i);
    }
    if (shock > 0)
      text += fmt::format("  event shock {{ when p0 + p1 == 4; rate {}; set p0 = 1, p1 = 1 }}\n",
                          shock);
    return text + fmt::format("  structure k_of_n({}{})\n}}", needed, ups);
  }
};

Plant random_plant(std::mt19937& random) {
  constexpr std::array kPeriods{2, 3, 4, 6};
  Plant plant;
  const double scale = random() % 3 == 0 ? 0x1p-14 : 1;
  for (unsigned count = 2 + random() % 2; count > 0; --count) {
    plant.parts.push_back({scale * one_of(random, 8, 0.125, 0.0625), one_of(random, 6, 1, 0.5),
                           one_of(random, 3, 0.75, 0.125), kPeriods[random() % 4],
                           1 + static_cast<int>(random() % 7)});
  }
  plant.needed = 1 + static_cast<int>(random() % plant.parts.size());
  plant.shock = scale * one_of(random, 2, 0, 0.0625);
  return plant;
}

// The chances of the joint states, each a number in base 3, as time goes on.
class Timeline {
 public:
  Timeline(const Plant& plant, bool stops) : plant_(plant) {
    for (std::size_t part = 0; part < plant.parts.size(); ++part)
      digits_.push_back(3 * digits_.back());
    chances_.resize(digits_.back());
    chances_.back() = 1;
    for (int state = 0; state < digits_.back(); ++state) {
      if (stops && !works(state)) continue;
      for (std::size_t part = 0; part < plant.parts.size(); ++part) {
        if (of(state, part) == kUp)
          moves_.push_back({state, state - digits_[part], plant.parts[part].failure});
        if (of(state, part) == kInRepair)
          moves_.push_back({state, state + 2 * digits_[part], plant.parts[part].repair});
      }
      if (state % 9 == 8) moves_.push_back({state, state - 4, plant.shock});
    }
  }

  void run_ticks(int count) {
    for (; count > 0; --count) {
      run_for(kTick);
      ++tick_;
      for (std::size_t part = 0; part < plant_.parts.size(); ++part) test(part);
    }
  }

  void run_for(Real time) {
    std::vector<Real> term = chances_;
    for (int order = 1; order < 40; ++order) {
      std::vector<Real> next(term.size());
      for (const Move& move : moves_) {
        const Real flow = term[move.from] * move.rate * time / order;
        next[move.from] -= flow;
        next[move.to] += flow;
        failures += works(move.from) && !works(move.to) ? flow : 0;
      }
      down_time += mass_where(term, false) * time / order;
      up_time += mass_where(term, true) * time / order;
      for (std::size_t state = 0; state < term.size(); ++state) chances_[state] += next[state];
      term = std::move(next);
    }
  }

  Real chance_of(bool working) const { return mass_where(chances_, working); }

  Real up_time = 0;
  Real down_time = 0;
  Real failures = 0;
  Real cost = 0;

 private:
  struct Move {
    int from;
    int to;
    Real rate;
  };

  int of(int state, std::size_t part) const { return state / digits_[part] % 3; }
  bool works(int state) const {
    int count = 0;
    for (; state > 0; state /= 3) count += state % 3 == kUp ? 1 : 0;
    return count >= plant_.needed;
  }
  Real mass_where(const std::vector<Real>& masses, bool working) const {
    Real sum = 0;
    for (int state = 0; state < digits_.back(); ++state)
      sum += works(state) == working ? masses[state] : 0;
    return sum;
  }

  // It leaves a part down, so it never undoes a failure of the system.
  void test(std::size_t part) {
    const TestedPart& own = plant_.parts[part];
    if (tick_ < own.first || (tick_ - own.first) % own.period != 0) return;
    for (int state = 0; state < digits_.back(); ++state) {
      if (of(state, part) != kHidden) continue;
      cost += 3 * chances_[state];
      chances_[state - digits_[part]] += own.coverage * chances_[state];
      chances_[state] *= 1 - own.coverage;
    }
  }

  const Plant& plant_;
  std::vector<int> digits_{1};
  std::vector<Move> moves_;
  std::vector<Real> chances_;
  int tick_ = 0;
};

}  // namespace

TEST_CASE("calendars agree with a series on the joint chain, within the error that they state") {
  for (unsigned seed = 1; seed <= 30; ++seed) {
    INFO("seed " << seed);
    std::mt19937 random(seed);
    const Plant plant = random_plant(random);
    const int ticks = 1 + static_cast<int>(random() % 30);
    const double rest = one_of(random, 4, 0, 0.125);
    const double t = kTick * ticks + rest;
    Timeline all(plant, false);
    Timeline first(plant, true);
    for (Timeline* line : {&all, &first}) {
      line->run_ticks(ticks);
      line->run_for(rest);
    }
    std::vector<Known> known{{fmt::format("unavailability(S, {})", t), all.chance_of(false)},
                             {fmt::format("mean_unavailability(S, {})", t), all.down_time / t},
                             {fmt::format("expected_failures(S, {})", t), all.failures},
                             {fmt::format("total_cost(S, {})", t), all.cost},
                             {fmt::format("unreliability(S, {})", t), first.chance_of(false)},
                             {fmt::format("reliability(S, {})", t), first.chance_of(true)}};

    // The start is forgotten after 16 cycles, and the survivors then thin out geometrically.
    Timeline late(plant, false);
    Timeline lasting(plant, true);
    for (Timeline* line : {&late, &lasting}) line->run_ticks(16 * kTicksPerCycle);
    late.down_time = late.failures = late.cost = 0;
    late.run_ticks(kTicksPerCycle);
    known.push_back({"unavailability(S)", late.down_time / (kTick * kTicksPerCycle)});
    known.push_back({"failure_frequency(S)", late.failures / (kTick * kTicksPerCycle)});
    known.push_back({"expected_cost(S)", late.cost / (kTick * kTicksPerCycle)});
    const Real lived = std::exchange(lasting.up_time, 0);
    const Real left = lasting.chance_of(true);
    lasting.failures = 0;
    lasting.run_ticks(kTicksPerCycle);
    known.push_back({"mttf(S)", lived + left * lasting.up_time / lasting.failures});
    check_answers(plant.text(), known, 2e-15);
  }
}

}  // namespace relc::testing
