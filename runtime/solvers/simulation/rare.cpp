#include "runtime/solvers/simulation/rare.h"

#include <algorithm>
#include <cmath>

#include "runtime/support/base/numbers.h"

namespace relc::simulation {

bool is_rare(const Rules& rules, const Tally& tally, const Estimate& estimate, double mean) {
  constexpr double kCommonShare = 0.01;
  constexpr double kEventsForOneDigit = 4e4;
  const Extremes extremes(rules);
  if (extremes.lump == 0 && extremes.rate > 0 && std::abs(mean) > kCommonShare * extremes.rate)
    return false;
  const double digits_off = estimate.method.error / 0.1;
  return tally.events * digits_off * digits_off > kEventsForOneDigit;
}

std::optional<Path> base_of(const Runner& runner, Time horizon) {
  constexpr int kPaths = 16;
  constexpr double kEventsPerPath = 1024;
  constexpr std::uint64_t kPurpose = 0;
  Bench bench(runner.rules, runner.outlook);
  // Calls `visit` with the time spent in each state, for as long as it gives true.
  const auto survey = [&](const std::function<bool(Time)>& visit) {
    for (int run = 0; run < kPaths; ++run) {
      bench.begin_run({runner.rules.query.seed, kPurpose, static_cast<std::uint64_t>(run)});
      bench.start_path();
      const double most = bench.dice.events + kEventsPerPath;
      while (!bench.path.is_stopped() && bench.is_within(most)) {
        bench.branch = bench.path;
        const bool is_due = bench.path.wait(horizon, bench.dice);
        if (bench.path.now() < kNever && !visit(bench.path.now() - bench.branch.now())) return;
        if (!is_due) break;
        bench.path.fire(bench.dice);
      }
    }
  };
  std::map<std::vector<double>, Time> time_in;
  survey([&](Time stay) {
    time_in[bench.path.state()] += stay;
    return true;
  });
  if (time_in.empty()) return std::nullopt;
  const auto longest =
      std::ranges::max_element(time_in, {}, [](const auto& entry) { return entry.second; });
  survey([&](Time) { return bench.path.state() != longest->first; });
  return bench.branch;
}

namespace {

class Tuner {
 public:
  Tuner(Runner& runner, const std::function<Run(const Tuning&)>& run_with, std::size_t slot,
        const Shortfall& shortfall, double pilot_events)
      : runner_(runner),
        run_with_(run_with),
        slot_(slot),
        shortfall_(shortfall),
        pilot_events_(pilot_events) {}

  struct Tuned {
    Tuning tuning;
    double events_needed = kInfinity;
  };

  // The last of some rounds of cross-entropy.
  Tuned tune(const Guide* guide) {
    constexpr double kGreatestBoost = 4096;
    constexpr std::size_t kEnoughHits = 16;
    constexpr int kMostRounds = 10;
    Tuning tuning{1, std::vector(runner_.rules.kind_of_choice.size(), 1.0), true, guide};
    Tally tally = pilot(tuning, 1);
    while (tally.unfinished == 0 && tally.slot(slot_).hits < kEnoughHits &&
           tuning.boost < (guide != nullptr ? 1 : kGreatestBoost)) {
      tuning.boost *= 2;
      tally = pilot(tuning, 1);
    }
    if (tally.slot(slot_).hits < kEnoughHits) return {};
    for (int round = 0;
         round < kMostRounds && !tally.counts.empty() && events_needed(tally) < kInfinity;
         ++round) {
      if ((round >= 2 || guide != nullptr) &&
          events_needed(tally) < 8 * (round + 1) * std::max(tally.events, pilot_events_ / 4))
        break;
      const Sums& sums = tally.slot(slot_);
      for (long double& count : tally.counts) count *= sums.effective_hits() / std::abs(sums.sum);
      retune(tuning, runner_.rules, tally.counts);
      tally = pilot(tuning, 1 + round / 2.0);
    }
    tuning.is_learning = false;
    return {std::move(tuning), events_needed(tally)};
  }

 private:
  Tally pilot(const Tuning& tuning, double scale) {
    constexpr double kUsefulHits = 200;
    Trial trial = runner_.trial(run_with_(tuning));
    const auto lack_of_hits = [&](const Tally& so_far) {
      return std::sqrt(scale * kUsefulHits / so_far.slot_or_zero(slot_).effective_hits());
    };
    runner_.refine(trial, lack_of_hits, scale * pilot_events_);
    return std::move(trial.tally);
  }

  double events_needed(const Tally& tally) const {
    return tally.unfinished > 0 || tally.slot_or_zero(slot_).hits == 0
               ? kInfinity
               : tally.events * shortfall_(tally) * shortfall_(tally);
  }

  Runner& runner_;
  const std::function<Run(const Tuning&)>& run_with_;
  std::size_t slot_;
  const Shortfall& shortfall_;
  double pilot_events_;
};

}  // namespace

std::optional<Tally> tilted_runs(Runner& runner, const Path& base,
                                 const std::function<Run(const Tuning&)>& run_with,
                                 std::size_t slot, const Shortfall& shortfall, double most_events) {
  const Rules& rules = runner.rules;
  if (!rules.query.quantity.keys.empty() || rules.kind_of_choice.empty()) return std::nullopt;
  Bench bench(rules, runner.outlook);
  const std::optional<Guide> guide = Guide::from(base, bench);
  Tuner tuner(runner, run_with, slot, shortfall, std::min(kPilotEvents, most_events / 64));
  Tuner::Tuned best = guide ? tuner.tune(&*guide) : Tuner::Tuned{};
  if (best.events_needed > std::min(kEasyEvents, most_events / 2)) {
    Tuner::Tuned unguided = tuner.tune(nullptr);
    if (unguided.events_needed < best.events_needed) best = std::move(unguided);
  }
  if (best.events_needed == kInfinity) return std::nullopt;

  Trial trial = runner.trial(run_with(best.tuning));
  runner.refine(trial, shortfall, most_events);
  if (trial.tally.unfinished > 0 || trial.tally.slot(slot).hits == 0) return std::nullopt;
  return std::move(trial.tally);
}

Estimate tilted_estimate(const Runner& runner, const Interval& interval, const Tally& tally,
                         std::size_t slot) {
  constexpr double kFewHits = 100;
  Estimate found = runner.estimate(interval, tally, true);
  if (tally.slot_or_zero(slot).effective_hits() < kFewHits &&
      found.method.error > runner.rules.query.tolerance)
    found.doubt =
        "a few runs carry nearly all the weight, so the true value may lie outside the interval";
  return found;
}

}  // namespace relc::simulation
