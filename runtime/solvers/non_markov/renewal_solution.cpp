// A group with general laws: see regeneration_periods.h, and from there embedded_chain.h and
// renewal_equations.h.

#include "runtime/solvers/non_markov/embedded_chain.h"
#include "runtime/solvers/non_markov/lasting.h"
#include "runtime/solvers/non_markov/renewal_equations.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::non_markov {
namespace {

using Curve = distributions::Law::Curve;

class RenewalSolution final : public TransientSolution {
 public:
  RenewalSolution(std::unique_ptr<Jumps> jumps, const Limits& limits)
      : jumps_(std::move(jumps)), limits_(limits), periods_(*jumps_, false, limits) {
    const auto is_last = [&](const RegenerationPeriod::Exit& exit) {
      return periods_.list[periods_.by_entry.at(exit.to)].sources().empty();
    };
    is_one_jump_ = std::ranges::all_of(periods_.list, [&](const RegenerationPeriod& period) {
      return period.sources().empty() || (period.is_plain() && period.sources().size() == 1 &&
                                          std::ranges::all_of(period.exits(), is_last));
    });
  }

  const Jumps& jumps() const override { return *jumps_; }
  bool is_periodic() const override { return !is_one_jump_ && embedded().is_lattice(); }
  Solved<Vector> long_run(Of what) const override {
    return is_one_jump_ ? after_one_jump(kInfinity, what) : embedded().long_run(what);
  }
  std::optional<Solved<Vector>> stopping_moments(int order) const override {
    return embedded().stopping_moments(order);
  }
  Solved<Vector> total(Of what) const override { return embedded().total(what); }

  Solved<std::vector<Vector>> at(std::span<const double> times, Of what) const override {
    return each_of(
        times,
        [&](double t) {
          return is_one_jump_ ? after_one_jump(t, what) : solved_at(t, what, false);
        },
        !is_one_jump_);
  }
  Solved<std::vector<Vector>> accumulated(std::span<const double> times, Of what) const override {
    return each_of(
        times, [&](double t) { return solved_at(t, what, true); }, true);
  }

  // The period under way is taken to last at most 16 t more, as it does in any tail that is not
  // heavier than a lognormal one with a sigma of 5.
  double unsettled_time(double t) const override {
    const std::vector<bool> transient = embedded().transient_states();
    if (std::ranges::count(transient, true) == 0) return 0;
    const Vector chances = at({&t, 1}, Of::States).value[0];
    double unsettled = 0;
    for (std::size_t state = 0; state < chances.size(); ++state)
      unsettled += transient[state] ? chances[state] : 0;
    return unsettled * (embedded().longest_unsettled_time() + 16 * t);
  }

  double fastest_rate() const override {
    double fastest = 0;
    for (const RegenerationPeriod& period : periods_.list)
      fastest = std::max(fastest, period.fastest_rate());
    return fastest;
  }

  double next_corner(double t, double limit) const override {
    const auto consider = [&](double corner) {
      if (densities::snapped_gap(corner, t) > 0) limit = std::min(limit, corner);
    };
    if (!is_one_jump_) {
      prepare(limit);
      const Vector& corners = equations_->corners();
      const auto next = std::ranges::upper_bound(corners, t * (1 + 2 * densities::kSameTime));
      if (next != corners.end()) consider(*next);
      return limit;
    }
    for (const RegenerationPeriod& period : periods_.list) {
      for (const distributions::Delay& clock : period.clocks()) {
        for (const double corner : clock.shape().corners) consider(corner);
        for (const densities::Atom& atom : clock.shape().atoms) consider(atom.at);
        for (const densities::Bump& bump : clock.shape().bumps) {
          if (bump.width * 50 > bump.at) continue;
          consider(bump.at - 8 * bump.width);
          consider(bump.at + 8 * bump.width);
        }
      }
    }
    return limit;
  }

  // A regeneration period begins at a set time only if a chain of atoms leads to it from the start.
  bool fires_at_set_times(std::size_t firing) const override {
    std::vector<bool> is_timed;
    std::vector<std::size_t> open;
    for (const double chance : periods_.initial) {
      if (chance > 0) open.push_back(is_timed.size());
      is_timed.push_back(chance > 0);
    }
    for (std::size_t i = 0; i < open.size(); ++i) {
      const RegenerationPeriod& period = periods_.list[open[i]];
      for (const RegenerationPeriod::Exit& exit : period.exits()) {
        const int clock = jumps_->firings()[exit.source.firing].clock;
        if (clock < 0) continue;
        // A normal law has some mass below 0, which is mostly too little to matter.
        const auto counts = [](const densities::Atom& atom) {
          return atom.at > 0 || atom.mass > 1e-15;
        };
        if (std::ranges::none_of(period.clocks()[clock].shape().atoms, counts)) continue;
        if (exit.source.firing == firing) return true;
        const std::size_t next = periods_.by_entry.at(exit.to);
        if (!is_timed[next]) open.push_back(next);
        is_timed[next] = true;
      }
    }
    return false;
  }

  std::vector<bool> possible_at(double t) const override {
    if (lasting_since_.empty()) lasting_since_ = lasting_since(periods_, *jumps_);
    return mapped<bool>(lasting_since_, [&](double since) { return since < t; });
  }

 private:
  template <class Solve>
  Solved<std::vector<Vector>> each_of(std::span<const double> times, const Solve& solve,
                                      bool needs_equations) const {
    if (needs_equations && !times.empty()) prepare(times.back());
    Solved<std::vector<Vector>> solved{{}, {.kind = ErrorKind::Bound}};
    for (const double t : times) {
      limits_.check_time();
      auto [values, method] = solve(t);
      solved.value.push_back(std::move(values));
      method.error = std::max(0.0, method.error - solved.method.error);
      solved.method.include(method);
    }
    return solved;
  }

  const EmbeddedChain& embedded() const {
    if (!embedded_) embedded_ = std::make_unique<EmbeddedChain>(*jumps_, periods_, limits_);
    return *embedded_;
  }

  // A life that ends in states that nothing leaves needs only its law.
  Solved<Vector> after_one_jump(double t, Of what) const {
    Solved<Vector> solved{Vector(what == Of::States ? jumps_->size() : jumps_->firings().size()),
                          {"", jumps_->size(), 0, ErrorKind::Bound}};
    for (std::size_t index = 0; index < periods_.list.size(); ++index) {
      const RegenerationPeriod& period = periods_.list[index];
      const double start = periods_.initial[index];
      if (period.sources().empty() && what == Of::States) solved.value[period.states()[0]] += start;
      if (period.sources().empty()) continue;
      const distributions::Delay& life = period.clocks()[0];
      const auto curve = [&](Curve which) {
        Solved<double> point = life.point(which, t);
        point.method.error = std::max(0.0, point.method.error - solved.method.error);
        solved.method.include(point.method);
        return start * point.value;
      };
      if (what == Of::Firings) {
        solved.value[period.sources()[0].firing] = t == kInfinity        ? 0
                                                   : life.atom_at(t) > 0 ? kInfinity
                                                                         : curve(Curve::Density);
        continue;
      }
      solved.value[period.states()[0]] += curve(Curve::Survival);
      const double ended = curve(Curve::Cdf);
      for (const RegenerationPeriod::Exit& exit : period.exits())
        solved.value[exit.to] += exit.chance * ended;
    }
    return solved;
  }

  void solve_until(double horizon) const {
    if (!joined_periods_)
      joined_periods_ = std::make_unique<RegenerationPeriods>(*jumps_, true, limits_);
    equations_ = std::make_unique<RenewalEquations>(*jumps_, *joined_periods_, horizon, limits_);
  }

  // Whether the chances have become those of the long run by the end of the equations.
  bool has_settled() const {
    const double horizon = equations_->horizon();
    if (equations_->greatest_atom_after(horizon / 2) > 1e-14) return false;
    const Solved<Vector> limit = long_run(Of::States);
    double gap = 0;
    for (const double share : {0.61, 0.68, 0.79, 0.87, 0.99}) {
      const Vector chances = equations_->at(share * horizon, Of::States, false).value;
      for (std::size_t state = 0; state < chances.size(); ++state) {
        if (chances[state] != limit.value[state])
          gap = std::max(gap, std::abs(chances[state] - limit.value[state]) / limit.value[state]);
      }
    }
    settled_error_ = 2 * gap;
    return gap < 1e-11;
  }

  bool may_settle() const {
    const auto ends = [](const RegenerationPeriod& period) {
      return period.clocks().empty() || period.end() < kInfinity;
    };
    return std::ranges::all_of(periods_.list, ends) && !is_periodic() &&
           std::ranges::count(embedded().transient_states(), true) == 0 &&
           embedded().longest_mean() > 0;
  }

  // Sees to it that the equations reach beyond t, or have settled.
  void prepare(double t) const {
    const double known = equations_ ? equations_->horizon() : 0;
    if (is_settled_ || t < known * (1 - 1e-3)) return;
    if (may_settle()) {
      // Exponential stays have no memory, so short clocks may be forgotten long before one ends.
      double memory = 0;
      for (const RegenerationPeriod& period : periods_.list)
        memory = std::max(memory, period.clocks().empty() ? 0 : period.end());
      const double mean = embedded().longest_mean();
      double horizon = std::max(31.7 * (memory > 0 ? std::min(memory, mean) : mean), 8 * known);
      while (4 * horizon < t) {
        solve_until(horizon);
        is_settled_ = has_settled();
        if (is_settled_) return;
        horizon *= 8;
      }
    }
    const double grown = !equations_ ? 0 : known * (equations_->has_cycles() ? 3 : 100);
    solve_until(std::max(t > 0 ? 1.0137 * t : 1e-3 / std::max(fastest_rate(), 1e-30), grown));
  }

  Solved<Vector> solved_at(double t, Of what, bool are_totals) const {
    const double last = equations_->horizon() * (1 - 1e-3);
    if (t <= last) return equations_->at(t, what, are_totals);
    Solved<Vector> solved = long_run(what);
    solved.method.include({"renewal equations", 0, settled_error_, ErrorKind::Estimate});
    if (!are_totals) return solved;
    const Solved<Vector> early = equations_->at(last, what, true);
    for (std::size_t i = 0; i < solved.value.size(); ++i)
      solved.value[i] = early.value[i] + (t - last) * solved.value[i];
    solved.method.include(early.method);
    return solved;
  }

  std::unique_ptr<Jumps> jumps_;
  Limits limits_;
  RegenerationPeriods periods_;
  bool is_one_jump_ = false;
  mutable std::unique_ptr<EmbeddedChain> embedded_;
  mutable std::unique_ptr<RegenerationPeriods> joined_periods_;
  mutable std::unique_ptr<RenewalEquations> equations_;
  mutable Vector lasting_since_;
  mutable bool is_settled_ = false;
  mutable double settled_error_ = 0;
};

}  // namespace

std::unique_ptr<TransientSolution> renewal_solution(std::unique_ptr<Jumps> jumps,
                                                    const Limits& limits) {
  return std::make_unique<RenewalSolution>(std::move(jumps), limits);
}

}  // namespace relc::non_markov
