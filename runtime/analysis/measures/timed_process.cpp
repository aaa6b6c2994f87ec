#include "runtime/analysis/measures/timed_process.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "runtime/model/densities/landmarks.h"
#include "runtime/solvers/non_markov/timetable.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::measures {
namespace {

using non_markov::Of;

class TimedProcess final : public Process {
 public:
  TimedProcess(const model::FlatModel& model,
               std::unique_ptr<non_markov::TransientSolution> solution)
      : model_(model),
        solution_(std::move(solution)),
        factor_{solution_->jumps().exploration().group.variables, {}} {
    for (markov::StateIndex state = 0; state < solution_->jumps().size(); ++state) {
      const model::State positions = solution_->jumps().positions(state);
      factor_.states.insert(factor_.states.end(), positions.begin(), positions.end());
    }
  }

  std::size_t size() const override { return solution_->jumps().size(); }
  const decision_diagrams::Factor& factor() const override { return factor_; }
  const non_markov::TransientSolution* solution() const override { return solution_.get(); }

  Vector values_of(model::TermId term) const override {
    model::Evaluator evaluator(*model_.terms, {&term, 1}, factor_.variables);
    Vector values;
    for (std::size_t state = 0; state < size(); ++state) {
      evaluator.run(factor_.row(state));
      if (std::isnan(evaluator[0]))
        model_.raise(evaluator.fault(0), factor_.variables, factor_.row(state));
      values.push_back(evaluator[0]);
    }
    return values;
  }

  statespace::Tally tally(std::span<const model::TermId> amounts, const Limits&) const override {
    return solution_->jumps().tally(amounts);
  }

  Solved<Vector> long_run(const markov::Request&) const override {
    return solution_->long_run(Of::States);
  }
  Solved<std::vector<Vector>> at(std::span<const double> times,
                                 const markov::Request&) const override {
    return solution_->at(times, Of::States);
  }
  Solved<std::vector<Vector>> accumulated(std::span<const double> times,
                                          const markov::Request&) const override {
    return solution_->accumulated(times, Of::States);
  }
  Solved<Vector> total(const markov::Request&) const override {
    return solution_->total(Of::States);
  }

  double unsettled_time(double t, const Limits&) const override {
    return solution_->unsettled_time(t);
  }
  double fastest_rate() const override { return solution_->fastest_rate(); }
  double next_corner(double t, double limit) const override {
    return solution_->next_corner(t, limit);
  }
  bool is_periodic() const override { return solution_->is_periodic(); }

  bool only_wears() const override {
    for (const non_markov::Firing& firing : solution_->jumps().firings()) {
      for (const non_markov::Outcome& outcome : firing.outcomes) {
        for (std::size_t entry = 0; entry < factor_.variables.size(); ++entry) {
          const model::Order& order = *model_.variables[factor_.variables[entry]].order;
          if (!order.at_most(factor_.row(outcome.to)[entry], factor_.row(firing.from)[entry]))
            return false;
        }
      }
    }
    return true;
  }

 private:
  const model::FlatModel& model_;
  std::unique_ptr<non_markov::TransientSolution> solution_;
  decision_diagrams::Factor factor_;
};

// A solution in its cycle, with time counted from `since`. Only at() is asked of it.
class SettledSolution final : public non_markov::TransientSolution {
 public:
  SettledSolution(const TransientSolution& solution, double since)
      : solution_(solution), since_(since), period_(solution.cycle().value_or(Cycle{}).period) {}

  const non_markov::Jumps& jumps() const override { return solution_.jumps(); }
  Solved<Vector> long_run(Of what) const override { return solution_.long_run(what); }
  Solved<std::vector<Vector>> at(std::span<const double> times, Of what) const override {
    if (solution_.is_periodic()) return in_own_cycle(times, what);
    if (!shares_.contains(what)) shares_.emplace(what, long_run(what));
    return {std::vector(times.size(), shares_.at(what).value), shares_.at(what).method};
  }
  Solved<std::vector<Vector>> accumulated(std::span<const double>, Of what) const override {
    return {{total(what).value}, {}};
  }
  Solved<Vector> total(Of) const override {
    throw std::logic_error("a settled solution has no totals");
  }

  double unsettled_time(double) const override { return 0; }
  double fastest_rate() const override { return solution_.fastest_rate(); }
  bool is_periodic() const override { return false; }
  double next_corner(double t, double limit) const override {
    const double corner = solution_.next_corner_in_cycle(since_ + t, kInfinity);
    return densities::snapped_gap(corner, since_ + limit) < 0 ? corner - since_ : limit;
  }
  bool fires_at_set_times(std::size_t firing) const override {
    return solution_.is_periodic() && solution_.fires_at_set_times(firing);
  }

 private:
  struct Sample {
    Vector times;
    Solved<std::vector<Vector>> values;
  };

  // A quadrature over the common period meets the same panels in each of this solution's own
  // cycles.
  Solved<std::vector<Vector>> in_own_cycle(std::span<const double> times, Of what) const {
    constexpr std::size_t kMostKeptValues = 100'000;
    Vector later(times.begin(), times.end());
    for (double& t : later) t += since_;
    if (times.size() < 2) return solution_.in_cycle(later, what);
    const double slack = 4 * kRoundoff * later.back();
    const double phase = std::fmod(times[0], period_);
    for (auto known = samples_.lower_bound({what, phase - slack});
         known != samples_.end() && known->first <= std::pair(what, phase + slack); ++known) {
      const Vector& earlier = known->second.times;
      const auto is_as_far = [&](double now, double then) {
        return std::abs((now - later[0]) - (then - earlier[0])) <= slack;
      };
      if (std::ranges::equal(later, earlier, is_as_far)) return known->second.values;
    }
    auto found = solution_.in_cycle(later, what);
    kept_values_ += found.value.size() * found.value[0].size();
    if (kept_values_ <= kMostKeptValues)
      samples_.insert({{what, phase}, {std::move(later), found}});
    return found;
  }

  const TransientSolution& solution_;
  double since_;
  double period_;
  mutable std::map<Of, Solved<Vector>> shares_;
  mutable std::multimap<std::pair<Of, double>, Sample> samples_;  // by the phase of the first time
  mutable std::size_t kept_values_ = 0;
};

// A process as it is in the long run, with time counted from `since`. Only at() is asked of it.
class SettledProcess final : public Process {
 public:
  SettledProcess(ProcessPtr process, double since, double period)
      : process_(std::move(process)), period_(period) {
    if (process_->solution() != nullptr) solution_.emplace(*process_->solution(), since);
  }

  const non_markov::TransientSolution* solution() const override {
    return solution_ ? &*solution_ : nullptr;
  }
  std::size_t size() const override { return process_->size(); }
  const decision_diagrams::Factor& factor() const override { return process_->factor(); }
  Vector values_of(model::TermId term) const override { return process_->values_of(term); }
  statespace::Tally tally(std::span<const model::TermId> amounts,
                          const Limits& limits) const override {
    return process_->tally(amounts, limits);
  }

  Solved<Vector> long_run(const markov::Request& request) const override {
    if (!long_run_) long_run_ = process_->long_run(request);
    return *long_run_;
  }
  Solved<std::vector<Vector>> at(std::span<const double> times,
                                 const markov::Request& request) const override {
    if (!cycles()) {
      const Solved<Vector> shares = long_run(request);
      return {std::vector(times.size(), shares.value), shares.method};
    }
    return solution()->at(times, Of::States);
  }
  Solved<std::vector<Vector>> accumulated(std::span<const double>,
                                          const markov::Request&) const override {
    throw std::logic_error("a settled process has no totals");
  }
  Solved<Vector> total(const markov::Request&) const override {
    throw std::logic_error("a settled process has no totals");
  }

  double unsettled_time(double, const Limits&) const override { return 0; }
  double fastest_rate() const override {
    return cycles() ? process_->fastest_rate() : 1e-9 / period_;
  }
  double next_corner(double t, double limit) const override {
    return cycles() ? solution()->next_corner(t, limit) : limit;
  }
  bool is_periodic() const override { return false; }
  bool only_wears() const override { return false; }

 private:
  bool cycles() const { return process_->solution() != nullptr && process_->is_periodic(); }

  ProcessPtr process_;
  std::optional<SettledSolution> solution_;
  double period_;
  mutable std::optional<Solved<Vector>> long_run_;
};

const model::Event& first_event(const model::FlatModel& model, const statespace::Group& group,
                                model::Timing::Kind kind) {
  return model.events[*std::ranges::find_if(group.events, [&](int event) {
    return non_markov::has_event(model, {{}, {event}}, kind);
  })];
}

}  // namespace

ProcessPtr timed_process(const model::FlatModel& model,
                         const std::shared_ptr<const non_markov::MarkedModel>& marked,
                         const statespace::Exploration& exploration, const Limits& limits) {
  using enum model::Timing::Kind;
  const statespace::Group& group = exploration.group;
  const bool has_calendar = non_markov::has_event(model, group, Calendar);
  if (has_calendar && model.time == model::Time::Discrete) {
    throw Unsolvable(first_event(model, group, Calendar).span,
                     "an event by the calendar cannot be solved in discrete time",
                     "count the periods in a variable, and test it with `when`");
  }
  const auto jumps = [&](non_markov::Starts starts) {
    return std::make_unique<non_markov::Jumps>(marked, exploration, limits, starts);
  };
  std::unique_ptr<non_markov::TransientSolution> solution;
  const auto refusal = refusal_of<Unsolvable>(limits, [&] {
    solution = (has_calendar ? non_markov::calendar_solution : non_markov::renewal_solution)(
        jumps(non_markov::Starts::Together), limits);
  });
  const auto by_quadrature = [&] {
    solution = non_markov::wear_solution(jumps(non_markov::Starts::Apart), limits);
  };
  // The first refusal names the clock that is in the way.
  if (refusal &&
      (!non_markov::has_event(model, group, After) || refusal_of<Error>(limits, by_quadrature)))
    refusal->raise();
  return std::make_shared<TimedProcess>(model, std::move(solution));
}

Solved<std::vector<Vector>> firings_over(const non_markov::TransientSolution& solution,
                                         const Horizon& horizon) {
  if (horizon.kind == Horizon::Kind::At) return solution.at(horizon.times, Of::Firings);
  const std::span finite(horizon.times.data(),
                         horizon.times.size() - (horizon.is_endless() ? 1 : 0));
  Solved<std::vector<Vector>> solved{{}, {.kind = ErrorKind::Bound}};
  if (!finite.empty()) solved = solution.accumulated(finite, Of::Firings);
  if (horizon.kind == Horizon::Kind::LongRun || horizon.is_endless()) {
    auto [last, method] =
        horizon.is_endless() ? solution.total(Of::Firings) : solution.long_run(Of::Firings);
    solved.value.push_back(std::move(last));
    solved.method.include(method);
  }
  return solved;
}

Solved<std::vector<Mean>> weighted_firings(const non_markov::TransientSolution& solution,
                                           const Vector& weights, const Horizon& horizon) {
  auto [by_time, method] = firings_over(solution, horizon);
  std::vector<Mean> means(by_time.size());
  for (std::size_t time = 0; time < means.size(); ++time) {
    for (std::size_t firing = 0; firing < weights.size(); ++firing)
      means[time].add(weights[firing], by_time[time][firing]);
  }
  return {std::move(means), std::move(method)};
}

std::optional<CommonCycle> common_cycle(Analysis& analysis, std::span<const int> groups,
                                        const Start& start) {
  constexpr double kMostInstants = 2e5;
  CommonCycle common{independent_groups(analysis, groups, start, Horizon::Kind::At)};
  Vector periods;
  double since = 0;
  for (const ProcessPtr& process : common.parts.processes) {
    if (!process->is_periodic()) continue;
    const auto cycle = process->solution() != nullptr ? process->solution()->cycle() : std::nullopt;
    if (!cycle) return std::nullopt;
    periods.push_back(cycle->period);
    since = std::max(since, cycle->since);
  }
  if (periods.size() < 2) return std::nullopt;
  const auto period = non_markov::common_period(periods, kMostInstants);
  if (!period) {
    throw Unsolvable(fmt::format("the long run of `{}` is an average over the common period of its "
                                 "calendars, but they do not repeat together within {} intervals",
                                 analysis.model().name, format_number(kMostInstants)),
                     "round the intervals, or ask for `mean_unavailability` up to a time");
  }
  common.period = *period;
  common.parts.is_settled = true;
  for (ProcessPtr& process : common.parts.processes)
    process = std::make_shared<SettledProcess>(process, since, *period);
  return common;
}

Solved<std::vector<Mean>> CommonCycle::average(Analysis& analysis, model::TermId term,
                                               double tolerance) const {
  auto total = mean_over(analysis, parts, term, {Horizon::Kind::UpTo, {period}}, tolerance);
  total.value[0] = {total.value[0].gains / period, total.value[0].losses / period};
  return total;
}

}  // namespace relc::measures
