// Values at moments, and totals up to them, from independent runs.

#include <algorithm>

#include "runtime/solvers/simulation/flow_window.h"
#include "runtime/solvers/simulation/rare.h"
#include "runtime/support/base/numbers.h"

namespace relc::simulation {
namespace {

class TimedStudy {
 public:
  TimedStudy(const Query& query, std::span<const double> times, bool is_total)
      : query_(query),
        runner_(query),
        rules_(runner_.rules),
        extremes_(rules_),
        times_(times),
        is_total_(is_total),
        found_(times.size()) {
    if (!has_flow() || !rules_.needs_window()) return;
    for (const double time : times) windows_.emplace_back(rules_, runner_.outlook, time);
  }

  std::vector<Estimate> run() {
    if (std::isinf(times_.back())) found_.back() = until_the_end();
    if (!found_.front()) run_finite_times();
    std::vector<Estimate> estimates;
    for (std::optional<Estimate>& estimate : found_)
      estimates.push_back(std::move(estimate).value_or(Estimate{}));
    return estimates;
  }

 private:
  bool has_flow() const { return !is_total_ && rules_.has_lumps(); }

  // Of those without a hazard. One that can fall on the time itself makes the frequency infinite.
  double flow_of_clocks(Bench& bench, double time, const FlowWindow& window) const {
    double flow = 0;
    Path& path = bench.excursion = bench.path;
    while (path.wait(window.end(), bench.dice) && bench.is_within(runner_.longest_run())) {
      const double before = path.earned();
      const bool is_clock =
          path.has_clock_due() && path.law_with_hazard(path.next_clock()) == nullptr;
      path.fire(bench.dice);
      const double lumps = path.earned() - before;
      if (!is_clock || lumps == 0) continue;
      if (path.is_at_sharp_instant() && compare_levels(static_cast<double>(path.now()), time) == 0)
        return lumps * kInfinity;
      if (!path.is_at_sharp_instant())
        flow += lumps * window.weight_at(static_cast<double>(path.now()));
    }
    return flow;
  }

  void run_once(Bench& bench, Tally& tally, std::size_t first, std::size_t end,
                double most_events) const {
    const bool has_window = !windows_.empty();
    bench.start_path();
    Earnings earnings;
    for (std::size_t slot = first; slot < end; ++slot) {
      double flow = 0;
      if (has_window) {
        bench.start_path();
        flow = flow_of_clocks(bench, times_[slot], windows_[slot]);
      }
      if (!follow(bench, times_[slot], earnings, most_events)) {
        ++tally.unfinished;
        return;
      }
      if (is_total_) {
        score(tally, slot, earnings, bench.path.earned());
      } else {
        Earnings moment;
        moment.add(rules_, bench.path, 1);
        score(tally, slot, moment, flow + (has_flow() ? flow_of(bench.path, bench) : 0));
      }
      tally.greatest_flow = std::max(tally.greatest_flow, bench.greatest_flow);
      const bool is_random_flow =
          has_flow() && (rules_.is_discrete() || bench.path.total_rate() > 0 ||
                         (has_window && !bench.excursion.is_certain()));
      if (!bench.path.is_certain() || is_random_flow)
        tally.uncertain_from = std::min(tally.uncertain_from, slot);
    }
  }

  Estimate estimate_of(const Tally& tally, std::size_t slot) const {
    const Sums sums = tally.slot_or_zero(slot);
    const double span = std::isinf(times_[slot]) ? std::max(sums.high, -sums.low) : times_[slot];
    // Runs that all agree on a flow may yet be joined by one that has none.
    const double flow = !has_flow()     ? 0
                        : sums.hits > 0 ? std::max({sums.high, -sums.low, tally.greatest_flow})
                                        : std::max(extremes_.lump / runner_.outlook.shortest_time(),
                                                   tally.greatest_flow);
    const double stay = std::isinf(times_[slot]) && sums.hits == 0 ? runner_.outlook.settling_time()
                                                                   : span / tally.events_per_run();
    return slot_estimate(
        runner_, tally, slot,
        is_total_ ? extremes_.rate * stay + extremes_.lump : extremes_.rate + flow);
  }

  double shortfall_of(const Tally& tally, std::size_t slot) const {
    return estimate_of(tally, slot).method.error / query_.tolerance;
  }

  bool is_hard(const Tally& tally, std::size_t slot) const {
    // The methods for rare events do not discount.
    if (query_.quantity.discount_rate > 0) return false;
    const double gap = shortfall_of(tally, slot);
    const Estimate found = estimate_of(tally, slot);
    return gap > 1 && tally.events * gap * gap > std::min(kEasyEvents, runner_.events_left()) &&
           is_rare(rules_, tally, found, found.total.value / (is_total_ ? times_[slot] : 1));
  }

  void run_finite_times() {
    const std::size_t count = times_.size() - (found_.back() ? 1 : 0);
    Trial trial = runner_.trial([&](Bench& bench, Tally& tally) {
      run_once(bench, tally, 0, count, runner_.longest_run());
    });
    const auto shortfall = [&](const Tally& tally) {
      double worst = 0;
      for (std::size_t slot = 0; slot < count; ++slot)
        worst = std::max(worst, found_[slot] ? 0 : shortfall_of(tally, slot));
      return worst;
    };
    runner_.refine(trial, shortfall, std::min(kPilotEvents, runner_.events_left() / 8));
    std::vector<std::size_t> hard;
    for (std::size_t slot = 0; slot < count && trial.tally.unfinished == 0; ++slot) {
      if (is_hard(trial.tally, slot)) hard.push_back(slot);
    }
    // If the latest time is out of reach, so are the earlier ones.
    for (; !hard.empty() && !query_.limits.must_stop(); hard.pop_back()) {
      const double share = 0.9 * runner_.events_left() / static_cast<double>(hard.size());
      found_[hard.back()] = rare_at_time(runner_, times_[hard.back()], is_total_, share);
      if (!found_[hard.back()]) break;
    }
    runner_.refine(trial, shortfall, kInfinity);
    if (trial.tally.unfinished > 0) throw_too_long(runner_, "to reach this time");
    for (std::size_t slot = 0; slot < count; ++slot) {
      if (!found_[slot]) found_[slot] = estimate_of(trial.tally, slot);
    }
  }

  Trial endless_trial(double longest_run) {
    return runner_.trial([this, longest_run](Bench& bench, Tally& tally) {
      run_once(bench, tally, times_.size() - 1, times_.size(), longest_run);
    });
  }

  // A total is infinite if it goes on growing in the long run.
  std::optional<Estimate> endless_growth() const {
    Query rough = query_;
    rough.tolerance = 0.3;
    Estimate growth = in_long_run(rough);
    if (growth.total.relative_width() >= 1 || growth.total.value == 0 || !growth.doubt.empty())
      return std::nullopt;
    growth.total = {growth.total.value * kInfinity, 0};
    growth.method.error = 0;
    return growth;
  }

  Estimate until_the_end() {
    constexpr double kShortRun = 4096;
    const std::size_t slot = times_.size() - 1;
    const bool stops = query_.quantity.stop != model::TermPool::kZero;
    const auto shortfall = [&](const Tally& tally) { return shortfall_of(tally, slot); };
    Trial pilot = endless_trial(kShortRun);
    runner_.refine(pilot, shortfall, kPilotEvents);
    if (is_total_ && (pilot.tally.unfinished > 0 || (stops && is_hard(pilot.tally, slot)))) {
      if (auto found = stops ? rare_until_stop(runner_) : endless_growth())
        return std::move(*found);
    }
    Trial trial = endless_trial(runner_.longest_run());
    runner_.refine(trial, shortfall, kInfinity);
    if (trial.tally.unfinished > 0)
      throw_too_long(runner_, stops ? "without a failure" : "and goes on earning");
    if (std::isnan(trial.tally.slot(slot).sum))
      throw Error(
          "this total over all time has no value: some histories gain for ever, and others lose",
          "ask for the total up to a finite time");
    return estimate_of(trial.tally, slot);
  }

  const Query& query_;
  Runner runner_;
  const Rules& rules_;
  Extremes extremes_;
  std::span<const double> times_;
  bool is_total_;
  std::vector<std::optional<Estimate>> found_;
  std::vector<FlowWindow> windows_;  // by time, if any are needed
};

}  // namespace

std::vector<Estimate> at_moments(const Query& query, std::span<const double> times) {
  return TimedStudy(query, times, false).run();
}

std::vector<Estimate> totals_up_to(const Query& query, std::span<const double> times) {
  constexpr double kNegligibleDiscount = 1e-12;
  std::vector<double> ends(times.begin(), times.end());
  if (const double rate = query.quantity.discount_rate; rate > 0) {
    for (double& end : ends) end = std::min(end, std::ceil(-std::log(kNegligibleDiscount) / rate));
  }
  return TimedStudy(query, ends, true).run();
}

}  // namespace relc::simulation
