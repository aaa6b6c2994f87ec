// Rare events by regeneration.

#include "runtime/solvers/simulation/rare.h"
#include "runtime/solvers/simulation/traps.h"

namespace relc::simulation {
namespace {

constexpr double kLongestCycle = 2e5;

// Scores the cycle's earnings, and beside them its length or whether it stopped. The first stay is
// replaced by its mean.
void run_cycle(const Path& base, const Tuning& tuning, bool stops, Bench& bench, Tally& tally) {
  Path& path = bench.path = base;
  ChangeOfMeasure& change = bench.change;
  change.begin(tuning, bench.dice.random);
  bench.dice.change = &change;
  Time length = bench.rules.is_discrete() ? 1 : 1 / path.total_rate();
  Earnings earnings;
  earnings.add(bench.rules, path, length);
  path.force(bench.dice);
  for (path.fire(bench.dice); !path.is_stopped() && path.state() != base.state();
       path.fire(bench.dice)) {
    const bool has_hit =
        earnings.total != 0 || path.value(Rules::kRate) != 0 || path.earned() != base.earned();
    if (has_hit && !stops) bench.dice.change = nullptr;
    const Time before = path.now();
    if (!path.wait(kNever, bench.dice) || !bench.is_within(kLongestCycle)) {
      ++tally.unfinished;
      return;
    }
    length += path.now() - before;
    earnings.add(bench.rules, path, path.now() - before);
  }
  const double weight = change.weight();
  const double top = weight * static_cast<double>(earnings.total + (path.earned() - base.earned()));
  const double bottom =
      weight * (stops ? (path.is_stopped() ? 1 : 0) : static_cast<double>(length));
  tally.longest = static_cast<double>(path.now() - base.now());
  tally.slot(0).add(top);
  tally.slot(1).add(bottom);
  tally.cross += static_cast<long double>(top) * bottom;
  change.add_counts(stops ? bottom : top, tally.counts);
}

std::optional<Path> regeneration_point(const Runner& runner) {
  std::optional<Path> base = base_of(runner, kNever);
  const bool is_left = base && (base->total_rate() > 0 || runner.rules.is_discrete());
  return is_left && base->is_memoryless() ? base : std::nullopt;
}

std::optional<Estimate> cycle_ratio(Runner& runner, const Path& base, bool stops,
                                    double tolerance) {
  const auto run_with = [&](const Tuning& tuning) -> Run {
    return [&](Bench& bench, Tally& tally) { run_cycle(base, tuning, stops, bench, tally); };
  };
  const std::size_t slot = stops ? 1 : 0;
  const auto tally = tilted_runs(
      runner, base, run_with, slot,
      [&](const Tally& so_far) { return so_far.ratio().relative_width() / tolerance; },
      0.9 * runner.events_left());
  if (!tally) return std::nullopt;
  Estimate found = tilted_estimate(runner, tally->ratio(), *tally, slot);
  allow_for_traps(runner, base, tally->longest, found);
  return found;
}

// Scores what a plain path earns until it first is at the base, and `worth` if it gets there.
void run_way_in(const Path& base, double worth, Bench& bench, Tally& tally) {
  bench.start_path();
  Path& path = bench.path;
  Earnings earnings;
  while (!path.is_stopped() && path.state() != base.state()) {
    const Time before = path.now();
    if (!path.wait(kNever, bench.dice) || !bench.is_within(kLongestCycle)) {
      ++tally.unfinished;
      return;
    }
    earnings.add(bench.rules, path, path.now() - before);
    path.fire(bench.dice);
  }
  score(tally, 0, earnings, path.earned() + (path.is_stopped() ? 0 : worth));
  if (!path.is_certain()) tally.uncertain_from = 0;
}

}  // namespace

std::optional<Estimate> rare_in_long_run(Runner& runner) {
  const std::optional<Path> base = regeneration_point(runner);
  if (!base || !Foresight(runner.rules, runner.outlook).is_only_fate(base->state()))
    return std::nullopt;
  Trial way_in =
      runner.trial([&](Bench& bench, Tally& tally) { run_way_in(*base, 0, bench, tally); });
  runner.add_runs(way_in, 256);
  if (way_in.tally.unfinished > 0) return std::nullopt;
  return cycle_ratio(runner, *base, false, 0.999 * runner.rules.query.tolerance);
}

std::optional<Estimate> rare_until_stop(Runner& runner) {
  const double tolerance = runner.rules.query.tolerance;
  const std::optional<Path> base = regeneration_point(runner);
  if (!base) return rare_in_windows(runner);
  std::optional<Estimate> found = cycle_ratio(runner, *base, true, 0.9 * tolerance);
  if (!found) return std::nullopt;
  const Interval from_base = found->total;
  Trial way_in = runner.trial(
      [&](Bench& bench, Tally& tally) { run_way_in(*base, from_base.value, bench, tally); });
  const auto interval = [&](const Tally& tally) {
    const Interval whole = slot_estimate(runner, tally, 0, from_base.value).total;
    return Interval{whole.value,
                    std::hypot(whole.half_width, whole.value * from_base.relative_width())};
  };
  runner.refine(
      way_in,
      [&](const Tally& tally) {
        return slot_estimate(runner, tally, 0, from_base.value).method.error / (0.4 * tolerance);
      },
      runner.events_left());
  if (way_in.tally.unfinished > 0) return std::nullopt;
  found->total = interval(way_in.tally);
  found->method.error = found->total.relative_width();
  return found;
}

}  // namespace relc::simulation
