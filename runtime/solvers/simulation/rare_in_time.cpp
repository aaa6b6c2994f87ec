// Rare events within a horizon t. What a path earns is the sum over its first stretch, its stays at
// the base, and its regenerative cycles from there. The first stretch is run tilted. A plain path
// then gives the stays, and each cycle is stood for by a tilted branch: one wherever a clock runs
// out at the base, and for the rates one at each of a few times s, weighted by their total over the
// density of s.

#include <algorithm>

#include "runtime/solvers/simulation/rare.h"

namespace relc::simulation {
namespace {

// The law of s. Where only the state at t counts, half of it lies just before t, on every scale.
class Departures {
 public:
  Departures(double horizon, std::optional<double> finest, bool is_discrete)
      : horizon_(horizon), finest_(finest), is_discrete_(is_discrete) {}

  double draw(distributions::Random& random) const {
    double lag = horizon_ * random.uniform();
    if (finest_ && random.uniform() < 0.5) lag = *finest_ * std::expm1(random.uniform() * scales());
    const double time = std::max(horizon_ - lag, 0.0);
    return is_discrete_ ? std::min(std::floor(time), horizon_ - 1) : time;
  }

  double density(double time) const {
    if (!finest_) return 1 / horizon_;
    const double reach = horizon_ - time + *finest_;
    return (1 / horizon_ + (is_discrete_ ? -std::log1p(-1 / reach) : 1 / reach) / scales()) / 2;
  }

 private:
  double scales() const { return std::log1p(horizon_ / finest_.value_or(1)); }

  double horizon_;
  std::optional<double> finest_;
  bool is_discrete_;
};

struct Plan {
  std::vector<double> base;
  double horizon;
  bool is_total;
  Departures departures;
  std::size_t branch_count;
  double longest_run;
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
    dice_.deadline = plan_.horizon;
    branch(bench_.fresh, 1, [&](Path& path) { path.start(dice_); });
    follow_plain_path();
    tally_.slot(0).add(static_cast<double>(score_));
    tally_.uncertain_from = 0;
  }

 private:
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
    while (is_due && !is_at_base(path) && may_go_on()) {
      if (path.value(Rules::kRate) != 0 || path.earned() != origin.earned()) dice_.change = nullptr;
      const Time before = path.now();
      is_due = path.wait(plan_.horizon, dice_);
      earnings.add(bench_.rules, path, path.now() - before);
      if (is_due) path.fire(dice_);
    }
    dice_.change = nullptr;
    const double earned =
        plan_.is_total ? static_cast<double>(earnings.total) + (path.earned() - origin.earned())
        : is_due       ? 0
                       : value_at_end(path);
    score_ += weight * change_.weight() * earned;
    change_.add_counts(weight * change_.weight() * earned, tally_.counts);
  }

  void follow_plain_path() {
    std::vector<double> times(plan_.horizon > 0 ? plan_.branch_count : 0);
    for (double& time : times) time = plan_.departures.draw(dice_.random);
    std::ranges::sort(times);
    bench_.start_path();
    const Path& path = bench_.path;
    for (const double time : times) {
      follow_up_to(time);
      const double pace = bench_.rules.is_discrete() ? 1 : path.total_rate();
      if (!is_at_base(path) || pace == 0) continue;
      branch(path, pace / plan_.departures.density(time) / static_cast<double>(times.size()),
             [&](Path& leaving) {
               leaving.force(dice_);
               leaving.fire(dice_);
             });
    }
    follow_up_to(plan_.horizon);
    if (!plan_.is_total && is_at_base(path)) score_ += value_at_end(path);
  }

  void follow_up_to(double time) {
    Path& path = bench_.path;
    for (bool is_due = true; is_due && may_go_on();) {
      const Time before = path.now();
      is_due = path.wait(time, dice_);
      if (is_at_base(path) && plan_.is_total)
        score_ += path.value(Rules::kRate) * (path.now() - before);
      if (!is_due) return;
      if (is_at_base(path) && path.has_clock_due())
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
};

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
                  {time, is_point ? std::optional(finest) : std::nullopt, rules.is_discrete()},
                  static_cast<std::size_t>(std::clamp(bench.dice.events / 4, 4.0, 4096.0)),
                  runner.longest_run()};

  const auto run_with = [&](const Tuning& tuning) -> Run {
    return [&](Bench& own, Tally& tally) { BranchedRun(plan, tuning, own, tally).run(); };
  };
  const auto interval = [](const Tally& tally) { return tally.mean(tally.slot_or_zero(0), 0); };
  const auto shortfall = [&](const Tally& tally) {
    return tally.slot_or_zero(0).hits == 0
               ? 1e3
               : interval(tally).relative_width() / (0.999 * rules.query.tolerance);
  };
  const std::optional<Tally> tally =
      tilted_runs(runner, *base, run_with, 0, shortfall, most_events);
  if (!tally) return std::nullopt;
  return tilted_estimate(runner, interval(*tally), *tally, 0);
}

}  // namespace relc::simulation
