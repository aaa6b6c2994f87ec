// The long run, by batch means. Each batch has a path of its own, so the batches are independent
// and every fate that the start allows has its share. A path warms up for an eighth to a quarter of
// its batch; that this is random keeps a calendar from always cutting the batch at the same place.
//
// A rare branch may have effects that outlast a batch, such as a very long repair. The warm-up and
// the batch then go on until they are over, and the mean is a ratio of earnings to lengths.
//
// Batches grow until no variable can still change for good, their two halves agree, and greater
// length no longer narrows the interval.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/solvers/simulation/rare.h"
#include "runtime/solvers/simulation/slow_changes.h"
#include "runtime/solvers/simulation/traps.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"

namespace relc::simulation {
namespace {

constexpr std::size_t kBatches = 128;
constexpr std::size_t kDriftSlot = 2;
constexpr std::size_t kOvertimeSlot = 1;

// One batch, with its warm-up.
class Batch {
 public:
  Batch(const Runner& runner, double length, Bench& bench)
      : bench_(bench),
        path_(bench.path),
        branches_(bench.dice.branches),
        length_(length),
        most_events_(runner.longest_run()),
        extra_events_(most_events_ / 16) {}

  // Gives a variable that can still change for good, if there is one.
  std::optional<std::uint32_t> warm_up() {
    constexpr int kMostDoublings = 20;
    Time span = length_ * (1 + bench_.dice.random.uniform()) / 8;
    if (bench_.rules.is_discrete()) span = std::floor(span);
    bench_.start_path();
    usual_ = {path_.state()};
    // A rare branch in the warm-up matters only if it decides some fate.
    branches_.pause(!unsettled_entry());
    Earnings ignored;
    watch();
    advance(span, ignored);
    outlast_rare_branches(ignored, std::min(64 * bench_.dice.events, extra_events_));
    if (!unsettled_entry()) return std::nullopt;
    const double most = bench_.dice.events + extra_events_;
    for (int doubling = 0; doubling < kMostDoublings && unsettled_entry(); ++doubling)
      follow(bench_, path_.now() + std::ldexp(span, doubling), ignored, most);
    const auto entry = unsettled_entry();
    if (!entry) advance(span, ignored);
    return entry;
  }

  void run(Tally& tally) {
    if (const auto entry = warm_up()) {
      tally.unsettled = 1;
      tally.unsettled_entry = *entry;
    }
    usual_.push_back(path_.state());
    branches_.pause(false);
    watch();
    const double lumps_before = path_.earned();
    Earnings earnings;
    const auto earned = [&] { return earnings.total + (path_.earned() - lumps_before); };
    advance(length_ / 2, earnings);
    const long double first_half = earned();
    advance(length_ / 2, earnings);
    // A branch that is taken on purpose makes the later half differ, and is no drift.
    if (!branches_.has_forced_one())
      tally.slot(kDriftSlot).add(static_cast<double>((earned() - 2 * first_half) / length_));
    const Time end = path_.now();
    const auto away = outlast_rare_branches(earnings, std::max(bench_.dice.events, extra_events_));
    if (away && tally.unsettled == 0) {
      tally.is_stranded = true;
      tally.unsettled_entry = *away;
    }
    score(tally, 0, earnings, path_.earned() - lumps_before, 1 / static_cast<Time>(length_));
    tally.slot(kOvertimeSlot).add(static_cast<double>((path_.now() - end) / length_));
    tally.cross = tally.slot(0).sum * tally.slot(kOvertimeSlot).sum;
    tally.longest = length_ + static_cast<double>(path_.now() - end);
    tally.unfinished += is_finished_ ? 0 : 1;
    // Even a path without chance has been cut at a random place.
    if (!path_.is_certain() || !bench_.rules.clocks.empty() || bench_.rules.is_discrete())
      tally.uncertain_from = 0;
  }

 private:
  void advance(Time span, Earnings& earnings) {
    is_finished_ = is_finished_ && follow(bench_, path_.now() + span, earnings, most_events_);
  }

  std::optional<std::uint32_t> unsettled_entry() {
    if (path_.is_standing()) return std::nullopt;
    return bench_.foresight.fate_in(path_.state()).unsettled_entry;
  }

  void watch() {
    taken_ = branches_.taken();
    branches_.watch(path_.state());
  }

  // Goes on until their clocks have ended, and each variable has been back at a usual position.
  // Gives one that has not, if that takes too long.
  std::optional<std::uint32_t> outlast_rare_branches(Earnings& earnings, double events) {
    const Time until = path_.now() + std::ldexp(length_, 36);
    const double start = bench_.dice.events;
    if (!branches_.state_before().empty()) usual_.push_back(branches_.state_before());
    for (;;) {
      while (const auto clock = path_.rare_clock()) {
        if (step_on(bench_, until, earnings, start + std::max(events, extra_events_))) continue;
        const Rule& rule = bench_.rules.rules[bench_.rules.clocks[*clock]];
        return rule.changes.empty() ? 0 : rule.changes[0].entry;
      }
      if (std::exchange(taken_, branches_.taken()) == branches_.taken()) return std::nullopt;
      const auto away = come_back(bench_, usual_, until, earnings, start + events);
      if (!away.empty()) return away[0];
    }
  }

  Bench& bench_;
  Path& path_;
  RareBranches& branches_;
  double length_;
  double most_events_;
  double extra_events_;
  bool is_finished_ = true;
  std::vector<std::vector<double>> usual_;  // states
  std::size_t taken_ = 0;
};

class LongRunStudy {
 public:
  explicit LongRunStudy(const Query& query)
      : query_(query), runner_(query), extremes_(runner_.rules) {}

  Estimate run() {
    Estimate found = by_batches();
    if (!latest_) return found;
    const Stage stage = *latest_;
    widen(runner_, found, stage.doubt.share, stage.doubt.reason);
    if (query_.limits.must_stop() || !found.doubt.empty()) return found;
    Bench bench(runner_.rules, runner_.outlook);
    bench.begin_run({query_.seed, 0, 0});
    Batch(runner_, stage.length, bench).warm_up();
    allow_for_traps(runner_, bench.path, stage.longest, found);
    return found;
  }

 private:
  // Why the long run may not have been reached, and the share of the time that this may change.
  struct Doubt {
    std::string reason;
    double share = 0;
  };
  struct Stage {
    double length;
    double longest;
    Doubt doubt;
  };

  Estimate by_batches() {
    double length = first_length();
    double earlier_width = kInfinity;
    std::optional<Estimate> found;
    for (bool has_tried_change = false;;) {
      Trial trial = runner_.trial(
          [this, length](Bench& bench, Tally& tally) { Batch(runner_, length, bench).run(tally); });
      if (!add_first_batches(trial, found.has_value()) && found) return std::move(*found);
      const Tally& tally = trial.tally;
      const auto shortfall = [&](const Tally& so_far) {
        return estimate_of(so_far, length).method.error / query_.tolerance;
      };
      const double gap = shortfall(tally);
      if (gap > 1 && tally.events * gap * gap > std::min(kEasyEvents, runner_.events_left()) &&
          is_rare(runner_.rules, tally, estimate_of(tally, length),
                  estimate_of(tally, length).total.value) &&
          !std::exchange(has_tried_change, true)) {
        if (auto rare = by_importance_sampling(tally)) {
          latest_.reset();
          return std::move(*rare);
        }
      }
      const auto room = [&] {
        return query_.limits.must_stop()
                   ? 0
                   : 0.9 * runner_.events_left() / tally.events_per_run() / kBatches;
      };
      const double width = estimate_of(tally, length).total.half_width;
      // What outlasts the batches is known better only from more of them.
      const bool is_outlasted =
          tally.slot_or_zero(kOvertimeSlot).sum > 0.1 * query_.tolerance * kBatches &&
          tally.longest > 4 * length;
      const bool gains_by_length =
          gap > 2 && !is_outlasted && width < 0.75 * std::exchange(earlier_width, width);
      if (room() < 2 || !(gains_by_length || !doubt_of(tally, length).reason.empty()))
        runner_.refine(trial, shortfall, kInfinity);
      found = estimate_of(tally, length);
      const bool is_reached = latest_.emplace(Stage{length, tally.longest, doubt_of(tally, length)})
                                  .doubt.reason.empty();
      const bool is_done = is_reached && shortfall(tally) <= 1;
      if (is_done || room() < 2 || length > 1e290 || (is_reached && tally.runs > kBatches))
        return std::move(*found);
      length = whole(length * std::min(std::clamp(1.1 * gap * gap, 4.0, 16.0), room()));
    }
  }

  // Windows gain little on batches that mostly see the event themselves.
  std::optional<Estimate> by_importance_sampling(const Tally& batches) {
    std::optional<Estimate> found = rare_in_long_run(runner_);
    const bool is_seen = batches.slot_or_zero(0).hits > batches.runs / 2;
    return found || is_seen ? found : rare_in_windows(runner_);
  }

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
    bool is_done = false;
    const auto add = [&] { is_done = runner_.add_runs(trial, kBatches); };
    if (!ends_in_time(query_.limits, add) && !has_answer) query_.limits.check_time();
    if (!is_done) return false;
    if (trial.tally.unfinished > 0) throw_too_long(runner_, "before it has settled");
    return true;
  }

  Estimate estimate_of(const Tally& tally, double length) const {
    const double lump = runner_.rules.rules.empty() ? 0 : extremes_.lump / length;
    Estimate found = slot_estimate(runner_, tally, 0, extremes_.rate / firings_of(tally) + lump);
    const Interval overtime = tally.mean(tally.slot_or_zero(kOvertimeSlot), 0);
    if (overtime.value == 0) return found;
    // By the delta method. For a key, the worst correlation is taken.
    const auto per_time = [&](Interval& mean, double covariance) {
      mean.value /= 1 + overtime.value;
      const double own = mean.half_width;
      const double other = std::abs(mean.value) * overtime.half_width;
      const double shared = std::clamp(mean.value * covariance, -own * other, 0.99 * own * other);
      mean.half_width = std::sqrt(own * own - 2 * shared + other * other) / (1 + overtime.value);
    };
    const auto runs = static_cast<double>(tally.runs);
    per_time(found.total,
             std::pow(students_factor(tally.runs), 2) / (runs - 1) *
                 (static_cast<double>(tally.cross) / runs - found.total.value * overtime.value));
    for (auto& [key, mean] : found.by_key) per_time(mean, -std::copysign(1e300, mean.value));
    found.method.error = found.by_key.empty()
                             ? std::min(found.total.relative_width(), 1e300)
                             : found.method.error + overtime.half_width / (1 + overtime.value);
    return found;
  }

  // A path that has come to a stand stays where it is for the whole of its batch.
  static double firings_of(const Tally& tally) {
    return tally.events_per_run() > 256 ? tally.events_per_run() : 1;
  }

  Doubt doubt_of(const Tally& tally, double length) const {
    const std::string start = "the long run may not have been reached: ";
    const double unsettled = tally.unsettled / static_cast<double>(tally.runs);
    const double too_short = length < least_length_ ? least_length_ / (8 * length) : 0;
    const auto name = [&] {
      return query_.model.variables[runner_.rules.variables[tally.unsettled_entry]].name;
    };
    if (unsettled > query_.tolerance / 8)
      return {fmt::format("{}`{}` can still change for good", start, name()),
              unsettled + too_short};
    if (tally.is_stranded)
      return {fmt::format("{}after a rare branch, `{}` did not come back", start, name()), 1};
    const Interval drift = tally.mean(tally.slot_or_zero(kDriftSlot), 0);
    const double size = std::abs(tally.mean(tally.slot_or_zero(0), 0).value);
    if (std::abs(drift.value) > std::max(1.3 * drift.half_width, query_.tolerance / 16 * size))
      return {start + "the mean is still drifting", 1};
    return {too_short > 0 ? start + "the runs are too short for the slowest part" : "",
            unsettled + too_short};
  }

  const Query& query_;
  Runner runner_;
  Extremes extremes_;
  double least_length_ = 0;
  std::optional<Stage> latest_;  // nothing if the answer is not from batches
};

}  // namespace

Estimate in_long_run(const Query& query) {
  return LongRunStudy(query).run();
}

}  // namespace relc::simulation
