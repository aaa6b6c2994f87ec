// Rare events within a horizon t. What a path earns is the sum over its first stretch, its stays at
// the base, and its regenerative cycles from there. The first stretch is run tilted. A plain path
// then gives the stays, and each cycle is stood for by a tilted branch: one wherever a clock runs
// out at the base, and for the rates one at each of a few times s, weighted by their total over the
// density of s. A clock that may be hastened counts among the rates, with its hazard.

#include <algorithm>

#include "runtime/solvers/simulation/rare.h"
#include "runtime/solvers/simulation/slow_changes.h"
#include "runtime/solvers/simulation/traps.h"

namespace relc::simulation {
namespace {

// The law of s. Where only the state at t counts, half of it lies just before t, on every scale.
// Where a hazard may be infinite at 0, a share of it is a power of a uniform time.
class Departures {
 public:
  Departures(double horizon, std::optional<double> finest, const Rules& rules)
      : horizon_(horizon),
        finest_(finest),
        is_discrete_(rules.is_discrete()),
        early_share_(std::ranges::any_of(
                         rules.laws,
                         [](const ClockLaw& law) { return law.usual_rate > 0 && !law.has_hazard; })
                         ? 0.25
                         : 0) {}

  double draw(distributions::Random& random) const {
    if (early_share_ > 0 && random.uniform() < early_share_)
      return horizon_ * std::pow(random.uniform(), kRoot);
    double lag = horizon_ * random.uniform();
    if (finest_ && random.uniform() < 0.5) lag = *finest_ * std::expm1(random.uniform() * scales());
    const double time = std::max(horizon_ - lag, 0.0);
    return is_discrete_ ? std::min(std::floor(time), horizon_ - 1) : time;
  }

  double density(double time) const {
    const double early =
        early_share_ > 0 ? std::pow(time / horizon_, 1 / kRoot) / (kRoot * time) : 0;
    return early_share_ * early + (1 - early_share_) * usual_density(time);
  }

 private:
  static constexpr double kRoot = 4;

  double usual_density(double time) const {
    if (!finest_) return 1 / horizon_;
    const double reach = horizon_ - time + *finest_;
    return (1 / horizon_ + (is_discrete_ ? -std::log1p(-1 / reach) : 1 / reach) / scales()) / 2;
  }

  double scales() const { return std::log1p(horizon_ / finest_.value_or(1)); }

  double horizon_;
  std::optional<double> finest_;
  bool is_discrete_;
  double early_share_;
};

struct Plan {
  std::vector<double> base;
  double horizon;
  bool is_total;
  Departures departures;
  std::size_t branch_count;
  double longest_run;
  // In the long run, the horizon is a window that opens after one to two times this. A cycle that
  // begins in it is followed to its end, and the mean is a ratio of earnings to lengths.
  double warm_up = 0;
};

class BranchedRun {
 public:
  BranchedRun(const Plan& plan, const Tuning& tuning, Bench& bench, Tally& tally)
      : plan_(plan),
        bench_(bench),
        dice_(bench.dice),
        tally_(tally),
        tuning_(tuning),
        change_(bench.change) {}

  void run() {
    dice_.deadline = is_window() ? kNever : plan_.horizon;
    if (!is_window()) branch(bench_.fresh, 1, [&](Path& path) { path.start(dice_); });
    follow_plain_path();
    tally_.slot(0).add(static_cast<double>(score_));
    tally_.uncertain_from = 0;
    if (!is_window()) return;
    tally_.slot(1).add(static_cast<double>(length_));
    tally_.cross += score_ * length_;
  }

 private:
  bool is_window() const { return plan_.warm_up > 0; }
  bool counts_stops() const {
    return is_window() && bench_.rules.query.quantity.stop != model::TermPool::kZero;
  }

  bool is_at_base(const Path& path) const {
    return !path.is_stopped() && path.state() == plan_.base;
  }

  bool may_go_on() {
    if (bench_.is_within(plan_.longest_run)) return true;
    ++tally_.unfinished;
    return false;
  }

  double value_at_end(const Path& path) {
    return path.value(Rules::kRate) + (bench_.rules.has_lumps() ? flow_of(path, bench_) : 0);
  }

  template <class Begin>
  void branch(const Path& origin, double weight, const Begin& begin) {
    Path& path = bench_.excursion = origin;
    change_.begin(tuning_, dice_.random);
    dice_.change = &change_;
    begin(path);
    Earnings earnings;
    bool is_due = true;
    while (is_due && !is_at_base(path) && !(is_window() && path.is_stopped()) && may_go_on()) {
      const bool has_hit = path.value(Rules::kRate) != 0 || path.earned() != origin.earned();
      if (has_hit && !counts_stops()) dice_.change = nullptr;
      const Time before = path.now();
      is_due = path.wait(dice_.deadline, dice_);
      if (!is_due && is_window()) ++tally_.unfinished;
      earnings.add(bench_.rules, path, path.now() - before);
      if (is_due) path.fire(dice_);
    }
    dice_.change = nullptr;
    const double earned =
        counts_stops()   ? (path.is_stopped() ? 1 : 0)
        : plan_.is_total ? static_cast<double>(earnings.total) + (path.earned() - origin.earned())
        : is_due         ? 0
                         : value_at_end(path);
    score_ += weight * change_.weight() * earned;
    length_ += weight * change_.weight() * (path.now() - origin.now());
    change_.add_counts(weight * change_.weight() * earned, tally_.counts);
  }

  void follow_plain_path() {
    std::vector<double> times(plan_.horizon > 0 ? plan_.branch_count : 0);
    for (double& time : times) time = plan_.departures.draw(dice_.random);
    std::ranges::sort(times);
    bench_.start_path();
    const Path& path = bench_.path;
    const double opening = is_window() ? plan_.warm_up * (1 + dice_.random.uniform()) : 0;
    Earnings ignored;
    if (is_window() && !follow(bench_, opening, ignored, plan_.longest_run)) ++tally_.unfinished;
    for (const double time : times) {
      follow_up_to(opening + time);
      if (!is_at_base(path)) continue;
      const double pace = bench_.rules.is_discrete() ? 1 : path.total_hazard();
      if (pace == 0) continue;
      branch(path, pace / plan_.departures.density(time) / static_cast<double>(times.size()),
             [&](Path& leaving) {
               leaving.force(dice_);
               leaving.fire(dice_);
             });
    }
    follow_up_to(opening + plan_.horizon);
    if (!plan_.is_total && is_at_base(path)) score_ += value_at_end(path);
  }

  void follow_up_to(double time) {
    Path& path = bench_.path;
    for (bool is_due = true; is_due && may_go_on();) {
      const Time before = path.now();
      is_due = path.wait(time, dice_);
      if (is_at_base(path)) length_ += path.now() - before;
      if (is_at_base(path) && plan_.is_total && !counts_stops())
        score_ += path.value(Rules::kRate) * (path.now() - before);
      if (!is_due) return;
      if (is_at_base(path) && path.has_clock_due() && !path.may_hasten(path.next_clock()))
        branch(path, 1, [&](Path& leaving) { leaving.fire(dice_); });
      path.fire(dice_);
    }
  }

  const Plan& plan_;
  Bench& bench_;
  Dice& dice_;
  Tally& tally_;
  const Tuning& tuning_;
  ChangeOfMeasure& change_;
  long double score_ = 0;
  long double length_ = 0;  // of the stays and the cycles that are scored
};

// `bench` has made one plain run.
std::size_t branches_for(const Bench& bench) {
  return static_cast<std::size_t>(std::clamp(bench.dice.events / 4, 4.0, 4096.0));
}

std::optional<Estimate> by_branched_runs(Runner& runner, const Path& base, const Plan& plan,
                                         double most_events) {
  const auto run_with = [&](const Tuning& tuning) -> Run {
    return [&](Bench& own, Tally& tally) { BranchedRun(plan, tuning, own, tally).run(); };
  };
  const auto interval = [&](const Tally& tally) {
    return plan.warm_up > 0 ? tally.ratio() : tally.mean(tally.slot_or_zero(0), 0);
  };
  const auto shortfall = [&](const Tally& tally) {
    return tally.slot_or_zero(0).hits == 0
               ? 1e3
               : interval(tally).relative_width() /
                     ((plan.warm_up > 0 ? 0.9 : 0.999) * runner.rules.query.tolerance);
  };
  const std::optional<Tally> tally = tilted_runs(runner, base, run_with, 0, shortfall, most_events);
  if (!tally) return std::nullopt;
  return tilted_estimate(runner, interval(*tally), *tally, 0);
}

}  // namespace

std::optional<Estimate> rare_at_time(Runner& runner, double time, bool is_total,
                                     double most_events) {
  const Rules& rules = runner.rules;
  const bool has_flow_of_clocks = !is_total && rules.has_lumps() && rules.needs_window();
  const std::optional<Path> base = base_of(runner, time);
  if (!base || has_flow_of_clocks) return std::nullopt;

  Bench bench(rules, runner.outlook);
  bench.start_path();
  Earnings ignored;
  follow(bench, time, ignored, runner.longest_run());
  const bool is_point =
      !is_total && rules.query.quantity.stop == model::TermPool::kZero && time > 0;
  const double finest =
      rules.is_discrete() ? 1 : std::min(runner.outlook.shortest_time(), time) / 4;
  const Plan plan{base->state(),
                  time,
                  is_total,
                  {time, is_point ? std::optional(finest) : std::nullopt, rules},
                  branches_for(bench),
                  runner.longest_run()};

  return by_branched_runs(runner, *base, plan, most_events);
}

std::optional<Estimate> rare_in_windows(Runner& runner) {
  constexpr double kSettlings = 16;
  const Rules& rules = runner.rules;
  const Quantity& quantity = rules.query.quantity;
  const bool stops = quantity.stop != model::TermPool::kZero;
  const bool counts_time =
      !rules.has_lumps() &&
      quantity.stop == rules.query.model.terms->make(model::Op::Not, {quantity.rate});
  const double length = kSettlings * std::max(runner.outlook.settling_time(),
                                              time_of_slow_changes(rules, runner.outlook) / 4);
  if (rules.is_discrete() || rules.keeps_ages || (stops && !counts_time) ||
      !(length > 0 && length < kNever))
    return std::nullopt;
  const std::optional<Path> base = base_of(runner, length);
  if (!base || !Foresight(rules, runner.outlook).is_only_fate(base->state())) return std::nullopt;
  Bench bench(rules, runner.outlook);
  bench.start_path();
  Earnings ignored;
  if (!follow(bench, length, ignored, runner.longest_run())) return std::nullopt;
  const Plan plan{
      base->state(),        length, true, {length, std::nullopt, rules}, branches_for(bench),
      runner.longest_run(), length};
  std::optional<Estimate> found = by_branched_runs(runner, *base, plan, 0.9 * runner.events_left());
  if (!found) return std::nullopt;
  // So rare a stop comes at a steady rate, but for the time that the model takes to settle.
  const Interval rate = found->total;
  if (stops && rate.value * length > rules.query.tolerance / 16) return std::nullopt;
  if (stops) found->total = {1 / rate.value, rate.relative_width() / rate.value + length};
  found->method.error = found->total.relative_width();
  allow_for_traps(runner, *base, length, *found);
  return found;
}

}  // namespace relc::simulation
