// Between two instants of the calendar the model is a Markov chain, and an instant is a stochastic
// matrix. One cycle of the timetable is then one step of a discrete chain, which gives far times,
// the long run and totals over all time; a walk through one more cycle spreads them over its
// phases.

#include <algorithm>

#include "runtime/model/densities/landmarks.h"
#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/non_markov/calendar_chain.h"
#include "runtime/solvers/non_markov/regenerative_stretches.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"

namespace relc::non_markov {
namespace {

class CalendarSolution final : public TransientSolution {
 public:
  CalendarSolution(CalendarFirings firings, const Limits& limits)
      : chain_(std::move(firings), limits),
        table_(chain_.timetable()),
        prelude_(chain_.start(chain_.jumps().initial(), 0, true)) {}

  const Jumps& jumps() const override { return chain_.jumps(); }
  bool is_periodic() const override { return table_.cycle_size() > 0; }
  bool fires_at_set_times(std::size_t firing) const override {
    return jumps().firings()[firing].rate == 0;
  }
  double next_corner(double t, double limit) const override {
    return std::min(limit, table_.time_of(table_.count_until(t)));
  }

  double fastest_rate() const override {
    Vector rates(chain_.size());
    for (const Firing& firing : jumps().firings()) rates[firing.from] += firing.rate;
    const double span = table_.prelude_end() + table_.period();
    return std::max(std::ranges::max(rates), span > 0 ? 1 / span : 1);
  }

  std::optional<Cycle> cycle() const override {
    if (!is_periodic() || markov::is_periodic(cycles().value)) return std::nullopt;
    return Cycle{table_.prelude_end(), table_.period()};
  }

  Solved<std::vector<Vector>> at(std::span<const double> times, Of what) const override {
    auto solved = between_instants(times, false, [&](std::size_t instants) -> const Walk& {
      return walk_to(instants, false);
    });
    if (what == Of::States) return solved;
    for (std::size_t i = 0; i < times.size(); ++i) {
      solved.value[i] = firings_from(solved.value[i], Vector(jumps().firings().size()));
      mark_due_firings(times[i], solved.value[i]);
    }
    return solved;
  }

  Solved<std::vector<Vector>> in_cycle(std::span<const double> times, Of what) const override {
    auto solved = between_instants(times, false, [&](std::size_t instants) -> const Walk& {
      const std::size_t first = instants - (instants - table_.prelude_size()) % table_.cycle_size();
      if (!steady_ || steady_->instants > instants || steady_->instants < first)
        steady_ = start_from(limit(), first, false);
      chain_.advance(*steady_, instants);
      return *steady_;
    });
    for (std::size_t i = 0; what == Of::Firings && i < times.size(); ++i)
      solved.value[i] = firings_from(solved.value[i], Vector(jumps().firings().size()));
    return solved;
  }

  Solved<std::vector<Vector>> accumulated(std::span<const double> times, Of what) const override {
    auto solved = between_instants(
        times, true, [&](std::size_t instants) -> const Walk& { return walk_to(instants, true); });
    for (std::size_t i = 0; what == Of::Firings && i < times.size(); ++i) {
      solved.value[i] =
          firings_from(solved.value[i], walk_to(table_.count_until(times[i]), true).fired);
    }
    return solved;
  }

  Solved<Vector> long_run(Of what) const override {
    Walk walk = is_periodic() ? through_one_cycle(limit()) : after_the_last(markov::long_run);
    const double length = is_periodic() ? table_.period() : 1;
    Vector result =
        what == Of::States ? walk.time_spent : firings_from(walk.time_spent, walk.fired);
    for (double& entry : result) entry /= length;
    return {std::move(result), walk.method};
  }

  Solved<Vector> total(Of what) const override {
    Walk whole = is_periodic() ? all_cycles_from(after_prelude().chances)
                               : after_the_last(markov::total_sojourn);
    add_scaled(whole.time_spent, 1, after_prelude().time_spent);
    add_scaled(whole.fired, 1, after_prelude().fired);
    whole.method.include(after_prelude().method);
    return {what == Of::States ? whole.time_spent : firings_from(whole.time_spent, whole.fired),
            whole.method};
  }

  // Counted from the start of the cycle that holds t. No state is settled during the prelude.
  double unsettled_time(double t) const override {
    const std::size_t passed = table_.count_until(t);
    if (passed < table_.prelude_size()) return kInfinity;
    if (!is_periodic()) {
      const Vector then = at({&t, 1}, Of::States).value[0];
      return finite_sum(markov::total_sojourn(chain_.chain(), then, chain_.request()).value);
    }
    const std::size_t first = passed - (passed - table_.prelude_size()) % table_.cycle_size();
    const Vector then = walk_to(first, false).chances;
    return table_.period() *
           finite_sum(markov::total_sojourn(cycles().value, then, chain_.request()).value);
  }

 private:
  static double finite_sum(const Vector& entries) {
    double sum = 0;
    for (const double entry : entries) sum += std::isinf(entry) ? 0 : entry;
    return sum;
  }

  const Walk& after_prelude() const {
    chain_.advance(prelude_, table_.prelude_size());
    return prelude_;
  }

  const Solved<markov::Chain>& cycles() const {
    if (!cycles_) cycles_ = chain_.cycle_chain(after_prelude().chances);
    return *cycles_;
  }

  // The long run at the start of a cycle.
  const Solved<Vector>& limit() const {
    if (!limit_)
      limit_ = markov::long_run(cycles().value, after_prelude().chances, chain_.request());
    return *limit_;
  }

  // `chances` come from the chain of cycles.
  Walk start_from(const Solved<Vector>& chances, std::size_t instants, bool keeps_totals) const {
    Walk walk = chain_.start(chances.value, instants, keeps_totals);
    walk.method.include(after_prelude().method);
    walk.method.include(cycles().method);
    walk.method.include(chances.method);
    return walk;
  }

  Walk through_one_cycle(const Solved<Vector>& weights) const {
    Walk walk = start_from(weights, table_.prelude_size(), true);
    chain_.advance(walk, table_.prelude_size() + table_.cycle_size());
    return walk;
  }

  Walk all_cycles_from(const Vector& first) const {
    Solved<Vector> finite = markov::total_sojourn(cycles().value, first, chain_.request());
    Solved<Vector> endless{Vector(first.size()), {}};
    for (std::size_t state = 0; state < first.size(); ++state) {
      if (std::isinf(finite.value[state])) endless.value[state] = 1;
      if (std::isinf(finite.value[state])) finite.value[state] = 0;
    }
    Walk whole = through_one_cycle(finite);
    const Walk for_ever = through_one_cycle(endless);
    add_scaled(whole.time_spent, kInfinity, for_ever.time_spent);
    add_scaled(whole.fired, kInfinity, for_ever.fired);
    return whole;
  }

  template <class Solve>
  Walk after_the_last(Solve solve) const {
    Walk walk = chain_.start({}, 0, true);
    auto [spent, method] = solve(chain_.chain(), after_prelude().chances, chain_.request());
    walk.time_spent = std::move(spent);
    walk.method.include(after_prelude().method);
    walk.method.include(method);
    return walk;
  }

  Walk after_cycles(std::size_t count, bool keeps_totals) const {
    const auto steps = static_cast<double>(count);
    const Vector& first = after_prelude().chances;
    const auto later = markov::transient(cycles().value, first, {&steps, 1}, chain_.request());
    Walk walk = start_from({later.value[0], later.method},
                           table_.prelude_size() + count * table_.cycle_size(), keeps_totals);
    if (!keeps_totals) return walk;
    const auto visits = markov::accumulated(cycles().value, first, {&steps, 1}, chain_.request());
    const Walk between = through_one_cycle({visits.value[0], visits.method});
    for (const Walk* part : {&after_prelude(), &between}) {
      add_scaled(walk.time_spent, 1, part->time_spent);
      add_scaled(walk.fired, 1, part->fired);
    }
    walk.method.include(between.method);
    return walk;
  }

  // The last walk is kept, since times tend to be asked in rising order.
  const Walk& walk_to(std::size_t instants, bool keeps_totals) const {
    std::optional<Walk>& kept = keeps_totals ? last_with_totals_ : last_;
    Walk& walk = kept && kept->instants <= instants
                     ? *kept
                     : kept.emplace(chain_.start(jumps().initial(), 0, keeps_totals));
    const std::size_t from = std::max(walk.instants, table_.prelude_size());
    const std::size_t worth_skipping = 8 + (cycles_ ? 0 : chain_.size());
    if (is_periodic() && instants > from + worth_skipping * table_.cycle_size())
      walk = after_cycles((instants - table_.prelude_size()) / table_.cycle_size(), keeps_totals);
    chain_.advance(walk, instants);
    return walk;
  }

  template <class WalkTo>
  Solved<std::vector<Vector>> between_instants(std::span<const double> times, bool are_totals,
                                               const WalkTo& walk_at) const {
    Solved<std::vector<Vector>> solved;
    for (std::size_t first = 0; first < times.size();) {
      const std::size_t instants = table_.count_until(times[first]);
      Vector since;
      for (; first < times.size() && table_.count_until(times[first]) == instants; ++first)
        since.push_back(table_.since(instants, times[first]));
      const Walk& walk = walk_at(instants);
      auto part = are_totals
                      ? markov::accumulated(chain_.chain(), walk.chances, since, chain_.request())
                      : markov::transient(chain_.chain(), walk.chances, since, chain_.request());
      for (Vector& entries : part.value) {
        if (are_totals) add_scaled(entries, 1, walk.time_spent);
        solved.value.push_back(std::move(entries));
      }
      Method method = walk.method;
      method.include(part.method);
      if (method.error >= solved.method.error) solved.method = std::move(method);
    }
    return solved;
  }

  Vector firings_from(const Vector& by_state, Vector by_calendar) const {
    for (std::size_t place = 0; place < by_calendar.size(); ++place) {
      const Firing& firing = jumps().firings()[place];
      if (firing.rate > 0) by_calendar[place] = firing.rate * by_state[firing.from];
    }
    return by_calendar;
  }

  void mark_due_firings(double t, Vector& rates) const {
    const std::size_t instants = table_.count_until(t);
    if (instants == 0 || densities::snapped_gap(table_.time_of(instants - 1), t) != 0) return;
    Walk walk = chain_.start(walk_to(instants - 1, false).chances, instants - 1, true);
    chain_.advance(walk, instants);
    add_scaled(rates, kInfinity, walk.fired);
  }

  CalendarChain chain_;
  const Timetable& table_;
  mutable Walk prelude_;
  mutable std::optional<Walk> last_;
  mutable std::optional<Walk> last_with_totals_;
  mutable std::optional<Walk> steady_;
  mutable std::optional<Solved<markov::Chain>> cycles_;
  mutable std::optional<Solved<Vector>> limit_;
};

}  // namespace

std::unique_ptr<TransientSolution> calendar_solution(std::unique_ptr<Jumps> jumps,
                                                     const Limits& limits) {
  bool runs_clocks = false;
  std::optional<CalendarFirings> firings;
  const auto check = [&](Jumps& known, StateIndex state) {
    runs_clocks = runs_clocks || !known.running(state).empty();
    if (runs_clocks) require_regeneration(known, state, limits);
  };
  const auto refusal =
      refusal_of<Error>(limits, [&] { firings.emplace(std::move(jumps), limits, check); });
  // The search does not know how long the clocks take, so it may meet a fault that no history does.
  if (refusal && runs_clocks) throw Unsolvable(refusal->reason);
  if (refusal) refusal->raise();
  if (runs_clocks)
    return stretch_solution(regenerative_stretches(std::move(firings).value(), limits), limits);
  return std::make_unique<CalendarSolution>(std::move(firings).value(), limits);
}

}  // namespace relc::non_markov
