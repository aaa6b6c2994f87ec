#include "runtime/simulation/rare.h"

#include <algorithm>
#include <cmath>

namespace relc::simulation {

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

std::optional<Tally> tilted_runs(Runner& runner, const std::function<Run(const Tuning&)>& run_with,
                                 std::size_t slot, const Shortfall& shortfall, double most_events) {
  constexpr double kGreatestBoost = 4096;
  constexpr std::size_t kEnoughHits = 16;
  constexpr double kUsefulHits = 200;
  constexpr int kMostRounds = 12;
  const Rules& rules = runner.rules;
  if (!rules.query.quantity.keys.empty() || rules.kind_of_choice.empty()) return std::nullopt;
  Tuning tuning{1, std::vector(rules.kind_of_choice.size(), 1.0), true};
  const double pilot_events = std::min(kPilotEvents, most_events / 32);
  const auto pilot = [&](double scale) {
    Trial trial = runner.trial(run_with(tuning));
    const auto lack_of_hits = [&](const Tally& so_far) {
      return std::sqrt(scale * kUsefulHits / so_far.slot_or_zero(slot).effective_hits());
    };
    runner.refine(trial, lack_of_hits, scale * pilot_events);
    return trial.tally;
  };

  Tally tally = pilot(1);
  while (tally.unfinished == 0 && tally.slot(slot).hits < kEnoughHits &&
         tuning.boost < kGreatestBoost) {
    tuning.boost *= 2;
    tally = pilot(1);
  }
  if (tally.unfinished > 0 || tally.slot(slot).hits < kEnoughHits) return std::nullopt;
  const auto events_needed = [&] { return tally.events * shortfall(tally) * shortfall(tally); };
  for (int round = 0; round < kMostRounds && tally.unfinished == 0 && tally.slot(slot).hits > 0;
       ++round) {
    if (round >= 2 && events_needed() < 8 * round * tally.events) break;
    const Sums& sums = tally.slot(slot);
    for (long double& count : tally.counts) count *= sums.effective_hits() / std::abs(sums.sum);
    retune(tuning, rules, tally.counts);
    tally = pilot(1 + round / 2.0);
  }

  tuning.is_learning = false;
  Trial trial = runner.trial(run_with(tuning));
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
