// The long run, by batch means. Each batch has a path of its own, so the batches are independent
// and every fate that the start allows has its share. A path warms up for an eighth to a quarter of
// its batch; that this is random keeps a calendar from always cutting the batch at the same place.
//
// Batches grow until no variable can still change for good, their two halves agree, and greater
// length no longer narrows the interval.

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "runtime/solvers/simulation/rare.h"
#include "runtime/solvers/simulation/slow_changes.h"
#include "runtime/support/base/numbers.h"

namespace relc::simulation {
namespace {

constexpr std::size_t kBatches = 128;
constexpr std::size_t kDriftSlot = 1;

class LongRunStudy {
 public:
  explicit LongRunStudy(const Query& query)
      : query_(query), runner_(query), extremes_(runner_.rules) {}

  Estimate run() {
    double length = first_length();
    double earlier_width = kInfinity;
    std::optional<Estimate> found;
    for (bool has_tried_change = false;;) {
      Trial trial = runner_.trial(
          [this, length](Bench& bench, Tally& tally) { run_batch(length, bench, tally); });
      if (!add_first_batches(trial, found.has_value()) && found) return std::move(*found);
      const Tally& tally = trial.tally;
      const auto shortfall = [&](const Tally& so_far) {
        return estimate_of(so_far, length).method.error / query_.tolerance;
      };
      const double gap = shortfall(tally);
      if (gap > 1 && tally.events * gap * gap > std::min(kEasyEvents, runner_.events_left()) &&
          !std::exchange(has_tried_change, true)) {
        if (auto rare = rare_in_long_run(runner_)) return std::move(*rare);
      }
      const auto room = [&] {
        return query_.limits.must_stop()
                   ? 0
                   : 0.9 * runner_.events_left() / tally.events_per_run() / kBatches;
      };
      const double width = estimate_of(tally, length).total.half_width;
      const bool gains_by_length = gap > 2 && width < 0.75 * std::exchange(earlier_width, width);
      if (room() < 2 || !(gains_by_length || !doubt_of(tally, length).empty()))
        runner_.refine(trial, shortfall, kInfinity);
      found = estimate_of(tally, length);
      found->doubt = doubt_of(tally, length);
      const bool is_done = found->doubt.empty() && shortfall(tally) <= 1;
      if (is_done || room() < 2 || length > 1e290 ||
          (found->doubt.empty() && tally.runs > kBatches))
        return std::move(*found);
      length = whole(length * std::min(std::clamp(1.1 * gap * gap, 4.0, 16.0), room()));
    }
  }

 private:
  double whole(double time) const {
    return runner_.rules.is_discrete() ? 2 * std::ceil(time / 2) : time;
  }

  // Enough for some hundreds of events, and for the slowest variable to settle if the budget
  // allows.
  double first_length() {
    constexpr double kEvents = 512;
    constexpr double kSettlings = 64;
    Bench bench(runner_.rules, runner_.outlook);
    bench.start_path();
    const double events_at_start = bench.dice.events;
    Time last = 0;
    bool moves = true;
    while (moves && bench.is_within(events_at_start + kEvents)) {
      moves = bench.path.wait(kNever, bench.dice);
      if (!moves) break;
      last = bench.path.now();
      bench.path.fire(bench.dice);
    }
    const double busy = std::max(static_cast<double>(last), 1e-100);
    least_length_ = kSettlings / 2 *
                    std::max(runner_.outlook.settling_time(),
                             time_of_slow_changes(runner_.rules, runner_.outlook) / 4);
    const double affordable =
        moves ? busy * runner_.events_left() / (4 * kEvents * kBatches) : kInfinity;
    return whole(std::min(std::max(busy, 2 * least_length_), affordable));
  }

  // False if it had to stop, and an earlier stage can answer.
  bool add_first_batches(Trial& trial, bool has_answer) {
    try {
      if (!runner_.add_runs(trial, kBatches)) return false;
    } catch (const LimitError&) {
      if (has_answer && query_.limits.must_stop()) return false;
      throw;
    }
    if (trial.tally.unfinished > 0) throw_too_long(runner_, "before it has settled");
    return true;
  }

  void run_batch(double length, Bench& bench, Tally& tally) const {
    const double most = runner_.longest_run();
    Time begin = length * (1 + bench.dice.random.uniform()) / 8;
    if (runner_.rules.is_discrete()) begin = std::floor(begin);
    bench.start_path();
    Earnings warming;
    bool is_finished = follow(bench, begin, warming, most);
    if (!runner_.outlook.is_only_fate(bench.path.state())) {
      if (const auto entry = bench.foresight.fate_in(bench.path.state()).unsettled_entry) {
        if (tally.unsettled++ == 0) tally.unsettled_entry = *entry;
      }
    }
    const double lumps_before = bench.path.earned();
    Earnings earnings;
    is_finished = is_finished && follow(bench, begin + length / 2, earnings, most);
    const long double first_half = earnings.total + (bench.path.earned() - lumps_before);
    is_finished = is_finished && follow(bench, begin + length, earnings, most);
    const double lumps = bench.path.earned() - lumps_before;
    score(tally, 0, earnings, lumps, 1 / static_cast<Time>(length));
    tally.slot(kDriftSlot)
        .add(static_cast<double>((earnings.total + lumps - 2 * first_half) / length));
    tally.unfinished += is_finished ? 0 : 1;
    // Even a path without chance has been cut at a random place.
    if (!bench.path.is_certain() || !runner_.rules.clocks.empty() || runner_.rules.is_discrete())
      tally.uncertain_from = 0;
  }

  Estimate estimate_of(const Tally& tally, double length) const {
    const double lump = runner_.rules.rules.empty() ? 0 : extremes_.lump / length;
    return slot_estimate(runner_, tally, 0, extremes_.rate / firings_of(tally) + lump);
  }

  // A path that has come to a stand stays where it is for the whole of its batch.
  static double firings_of(const Tally& tally) {
    return tally.events_per_run() > 256 ? tally.events_per_run() : 1;
  }

  std::string doubt_of(const Tally& tally, double length) const {
    const std::string start = "the long run may not have been reached: ";
    if (static_cast<double>(tally.unsettled) >
        query_.tolerance / 8 * static_cast<double>(tally.runs)) {
      return fmt::format(
          "{}`{}` can still change for good", start,
          query_.model.variables[runner_.rules.variables[tally.unsettled_entry]].name);
    }
    const Interval drift = tally.mean(tally.slot_or_zero(kDriftSlot), 0);
    const double size = std::abs(tally.mean(tally.slot_or_zero(0), 0).value);
    if (std::abs(drift.value) > std::max(1.3 * drift.half_width, query_.tolerance / 16 * size))
      return start + "the mean is still drifting";
    return length < least_length_ ? start + "the runs are too short for the slowest part" : "";
  }

  const Query& query_;
  Runner runner_;
  Extremes extremes_;
  double least_length_ = 0;
};

}  // namespace

Estimate in_long_run(const Query& query) {
  return LongRunStudy(query).run();
}

}  // namespace relc::simulation
