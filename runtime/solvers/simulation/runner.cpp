#include "runtime/solvers/simulation/runner.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/support/base/percentage.h"
#include "runtime/support/parallel/tasks.h"

namespace relc::simulation {
namespace {

constexpr double kEventsBetweenChecks = 16'384;
constexpr std::size_t kFirstRuns = 32;

}  // namespace

void Bench::begin_run(const distributions::Random& random) {
  next_check_ -= dice.events + 1;
  dice.random = random;
  dice.random.chooser = &dice.branches;
  greatest_flow = 0;
  dice.events = 0;
  dice.change = nullptr;
  dice.deadline = kNever;
  is_within(0);
}

void Bench::start_path() {
  path = fresh;
  path.start(dice);
}

bool Bench::is_within(double most) {
  if (dice.events >= next_check_) {
    next_check_ = dice.events + kEventsBetweenChecks;
    rules.query.limits.check_time();
  }
  return dice.events <= most;
}

RareBranches::Counts Runner::count_branches(const Trial& trial) {
  constexpr std::uint64_t kMostRuns = 128;
  const double most_events = std::min(kPilotEvents / 4, events_left() / 64);
  Bench bench(rules, outlook);
  Tally tally;
  for (; tally.runs == 0 || (tally.runs < kMostRuns && tally.events < most_events); ++tally.runs) {
    bench.begin_run({rules.query.seed, trial.purpose, ~tally.runs});
    trial.run(bench, tally);
    tally.events += bench.dice.events + 1;
  }
  events_spent_ += tally.events;
  return {bench.dice.branches.counts(), static_cast<double>(tally.runs)};
}

bool Runner::add_runs(Trial& trial, std::size_t count) {
  constexpr std::size_t kMostChunks = 1024;
  const Query& query = rules.query;
  const std::size_t first = trial.tally.runs;
  const std::size_t worthwhile =
      first == 0 ? count / kFirstRuns
                 : static_cast<std::size_t>(kEventsBetweenChecks / trial.tally.events_per_run());
  const std::size_t size = std::max(worthwhile, count / kMostChunks + 1);
  if (trial.is_stratified && !trial.branch_counts) trial.branch_counts = count_branches(trial);
  const auto prepare = [&](Bench& bench) {
    if (trial.branch_counts) bench.dice.branches.learn(*trial.branch_counts);
  };
  const auto run_chunk = [&](Bench& bench, std::size_t chunk) {
    Tally tally;
    std::array<Tally, RareBranches::kMostInOneRun + 1> parts;
    std::size_t made = 0;
    const std::function<void()> run_part = [&] {
      parts.at(made).clear();
      bench.begin_run({query.seed, trial.purpose, first + chunk * size + tally.runs});
      trial.run(bench, parts[made++]);
      tally.events += bench.dice.events + 1;
    };
    for (std::size_t i = chunk * size; i < std::min(count, (chunk + 1) * size); ++i, ++tally.runs) {
      made = 0;
      if (trial.is_stratified) {
        tally.add_run(
            parts, bench.dice.branches.stratify({query.seed, ~trial.purpose, first + i}, run_part));
      } else {
        run_part();
        tally.add(parts[0]);
      }
    }
    return tally;
  };
  const parallel::Tasks tasks{(count + size - 1) / size,
                              (trial.purpose * 1'000'003 + first) * 1'000'003 + rules.roots.size(),
                              2e-4};
  auto chunks = parallel::results_of<Tally>(
      tasks, query.limits, [&](unsigned, const parallel::NextTask& next, auto& results) {
        Bench bench(rules, outlook);
        prepare(bench);
        while (const auto chunk = next()) results[*chunk] = run_chunk(bench, *chunk);
      });
  for (std::size_t chunk = 0; chunk < chunks.size(); ++chunk) {
    if (!chunks[chunk]) {
      if (query.limits.must_stop() && trial.tally.runs >= kFirstRuns) return false;
      Bench bench(rules, outlook);
      prepare(bench);
      chunks[chunk] = run_chunk(bench, chunk);
    }
    trial.tally.add(*chunks[chunk]);
    events_spent_ += chunks[chunk]->events;
  }
  return true;
}

void Runner::refine(Trial& trial, const Shortfall& shortfall, double most_events) {
  constexpr double kUsualRuns = 1024;
  constexpr double kMostEventsAtOnce = 2e7;  // so that progress is shown
  const Tally& tally = trial.tally;
  if (tally.runs == 0 && !add_runs(trial, kFirstRuns)) return;
  while (tally.unfinished == 0) {
    const auto runs = static_cast<double>(tally.runs);
    const double gap = shortfall(tally);
    if (gap == 0 || std::isnan(gap)) return;
    // Few runs say little about their own spread.
    const double least =
        std::clamp(kPilotEvents / tally.events_per_run(), 4.0 * kFirstRuns, kUsualRuns);
    if (gap <= 1 && runs >= std::floor(least)) return;
    const double wanted =
        std::max(least - runs, gap <= 1 ? 0 : runs * std::clamp(1.05 * gap * gap - 1, 0.1, 7.0));
    const double affordable =
        std::min(most_events - tally.events, events_left()) / tally.events_per_run();
    if (affordable < std::max(1.0, runs / 64)) return;
    rules.query.limits.announce(std::isinf(gap) || gap > 1e100
                                    ? fmt::format("simulating: nothing seen in {} runs", tally.runs)
                                    : fmt::format("simulating: {} runs, ±{}", tally.runs,
                                                  percentage(gap * rules.query.tolerance)));
    const double at_once = std::max(kMostEventsAtOnce / tally.events_per_run(), runs / 4);
    if (!add_runs(trial,
                  static_cast<std::size_t>(std::ceil(std::min({wanted, affordable, at_once})))))
      return;
  }
}

double Runner::events_left() const {
  return static_cast<double>(rules.query.limits.max_events) - events_spent_;
}

double Runner::longest_run() const {
  return static_cast<double>(rules.query.limits.max_events) / kFirstRuns;
}

Estimate Runner::estimate(const Interval& interval, const Tally& tally, bool is_tilted) const {
  Estimate found{interval};
  double sampling_error = 0;
  for (const distributions::Sampler& sampler : rules.samplers)
    sampling_error = std::max(sampling_error, sampler.error);
  if (std::isfinite(interval.value))
    found.total.half_width += (sampling_error + 1e-14) * std::abs(interval.value);
  found.method = {is_tilted ? "simulation with importance sampling" : "simulation", 0,
                  std::min(found.total.relative_width(), 1e300), ErrorKind::Ci95, tally.runs};
  return found;
}

}  // namespace relc::simulation
