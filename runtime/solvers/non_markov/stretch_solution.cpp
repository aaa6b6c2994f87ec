// The questions of a transient solution, from the chain of stretches. See stretch.h.

#include <algorithm>
#include <numeric>
#include <utility>

#include "runtime/model/densities/profile.h"
#include "runtime/model/distributions/traits.h"
#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/non_markov/stretch_graph.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::non_markov {
namespace {

// For one question: some seconds.
constexpr double kMostWork = 6e7;

// A weighted sum, with the error of each entry.
class EntrySum {
 public:
  explicit EntrySum(std::size_t size = 0) : values_(size), doubts_(size) {}

  void add(double weight, const Entries& part) {
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (part.values[i] == 0) continue;
      values_[i] += weight * part.values[i];
      doubts_[i] += weight * part.values[i] * part.error;
    }
  }

  Entries entries() const {
    Entries sum{values_};
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (values_[i] < densities::kLeastResult) sum.values[i] = 0;
      if (sum.values[i] > 0 && values_[i] < kInfinity)
        sum.error = std::max(sum.error, doubts_[i] / values_[i]);
    }
    return sum;
  }

 private:
  Vector values_;
  Vector doubts_;
};

// The greatest common divisor of the lengths of the loops in each class that has a share, at its
// largest.
std::size_t longest_period(const markov::Chain& chain, const Vector& shares) {
  std::vector<std::ptrdiff_t> depth(chain.size(), -1);
  std::size_t longest = 1;
  for (StateIndex root = 0; root < chain.size(); ++root) {
    if (shares[root] == 0 || depth[root] >= 0) continue;
    std::ptrdiff_t period = 0;
    depth[root] = 0;
    std::vector<StateIndex> open{root};
    for (std::size_t i = 0; i < open.size(); ++i) {
      const std::ptrdiff_t next = depth[open[i]] + 1;
      markov::for_each_step(chain, open[i], [&](StateIndex to, double) {
        if (depth[to] < 0) open.push_back(to);
        if (depth[to] < 0) depth[to] = next;
        period = std::gcd(period, next - depth[to]);
      });
    }
    longest = std::max<std::size_t>(longest, period);
  }
  return longest;
}

class StretchSolution final : public TransientSolution {
 public:
  StretchSolution(std::unique_ptr<Stretches> stretches, const Limits& limits)
      : stretches_(std::move(stretches)),
        limits_(limits),
        table_(stretches_->calendar.timetable()),
        graph_(*stretches_, limits_) {}

  const Jumps& jumps() const override { return stretches_->calendar.jumps(); }
  bool is_periodic() const override { return table_.cycle_size() > 0; }
  bool may_refuse() const override { return true; }
  std::vector<std::size_t> tied_firings() const override { return stretches_->tied_firings(); }

  bool fires_at_set_times(std::size_t firing) const override {
    const Firing& own = jumps().firings()[firing];
    if (own.clock < 0) return own.rate == 0;
    const distributions::Shape shape = jumps().known_running(own.from)[own.clock].law->shape();
    return !shape.atoms.empty();
  }

  // A fixed delay makes corners, and nothing quick between them.
  double fastest_rate() const override {
    if (fastest_rate_ > 0) return fastest_rate_;
    Vector rates(jumps().size());
    for (const Firing& firing : jumps().firings()) {
      rates[firing.from] += firing.rate;
      if (firing.clock < 0) continue;
      const Running& clock = jumps().known_running(firing.from)[firing.clock];
      for (const densities::Bump& bump : clock.law->shape().bumps)
        rates[firing.from] += clock.speed / (std::abs(bump.at) + bump.width);
    }
    const double span = table_.prelude_end() + table_.period();
    fastest_rate_ = std::max(std::ranges::max(rates), span > 0 ? 1 / span : 0);
    return fastest_rate_ = fastest_rate_ > 0 ? fastest_rate_ : 1;
  }

  double next_corner(double t, double limit) const override {
    stretches_->allow(kMostWork);
    return corner_among(walk_to(table_.count_until(t), std::nullopt).mix, t, limit);
  }
  double next_corner_in_cycle(double t, double limit) const override {
    stretches_->allow(kMostWork);
    return corner_among(settled().value[place_of(t)], t, limit);
  }

  Solved<std::vector<Vector>> at(std::span<const double> times, Of what) const override {
    return each_of(times, [&](double t) {
      const std::size_t instants = table_.count_until(t);
      const double offset = table_.since(instants, t);
      EntrySum sum(size_of(what));
      if (what == Of::Firings && offset == 0 && t > 0) {
        for (const auto& entry : walk_to(instants - 1, std::nullopt).mix) {
          sum.add(kInfinity, {graph_.handover(entry.first).fired});
          Entries by_clocks = graph_[entry.first].at(table_.gap_before(instants - 1), what, false);
          for (double& rate : by_clocks.values) rate = std::isinf(rate) ? rate : 0;
          sum.add(1, by_clocks);
        }
      }
      const Walk& walk = walk_to(instants, std::nullopt);
      return within(walk.mix, offset, what, false, std::move(sum), walk.error);
    });
  }

  Solved<std::vector<Vector>> accumulated(std::span<const double> times, Of what) const override {
    return each_of(times, [&](double t) {
      const std::size_t instants = table_.count_until(t);
      const Walk& walk = walk_to(instants, what);
      return within(walk.mix, table_.since(instants, t), what, true, walk.totals, walk.error);
    });
  }

  std::optional<Cycle> cycle() const override {
    stretches_->allow(kMostWork);
    if (!is_periodic() || longest_period(chain().chain, shares().value) > table_.cycle_size())
      return std::nullopt;
    return Cycle{table_.prelude_end(), table_.period()};
  }

  Solved<std::vector<Vector>> in_cycle(std::span<const double> times, Of what) const override {
    return each_of(times, [&](double t) {
      return within(settled().value[place_of(t)], table_.since(table_.count_until(t), t), what,
                    false, EntrySum(size_of(what)), settled().method.error);
    });
  }

  Solved<Vector> long_run(Of what) const override {
    stretches_->allow(kMostWork);
    if (!is_periodic()) {
      require_an_end();
      // An end within reach may yet never come, and then this refuses.
      Solved<Vector> ends = final_chances();
      return what == Of::States ? std::move(ends) : solved({Vector(size_of(what))});
    }
    const double per_time = static_cast<double>(table_.cycle_size()) / table_.period();
    return solved(over_chain(shares(), per_time, what, EntrySum(size_of(what))));
  }

  Solved<Vector> total(Of what) const override {
    stretches_->allow(kMostWork);
    if (!is_periodic()) require_an_end();
    if (is_periodic() && !visits_)
      visits_ = markov::total_sojourn(chain().chain, chain().initial, request());
    const Walk& walk = walk_to(table_.prelude_size(), what);
    return solved(is_periodic() ? over_chain(visits_.value(), 1, what, walk.totals)
                                : within(walk.mix, kInfinity, what, true, walk.totals, walk.error));
  }

  // As for the renewal equations, the stay under way is taken to last at most 16 t more.
  double unsettled_time(double t) const override {
    if (spent_.empty()) spent_ = total(Of::States).value;
    const Vector chances = at({&t, 1}, Of::States).value[0];
    double chance = 0;
    double time = 0;
    for (std::size_t state = 0; state < chances.size(); ++state) {
      if (std::isinf(spent_[state])) continue;
      chance += chances[state];
      time += spent_[state];
    }
    return time > 0 && t < table_.prelude_end() ? kInfinity : chance * (time + 16 * t);
  }

 private:
  using Mix = StretchGraph::Mix;

  // The stretches that follow a number of instants.
  struct Walk {
    std::size_t instants = 0;
    Mix mix;
    EntrySum totals;  // up to their start
    double error = 0;
  };

  std::size_t size_of(Of what) const {
    return what == Of::States ? jumps().size() : jumps().firings().size();
  }
  markov::Request request() const { return {limits_, 1e-13}; }
  std::size_t place_of(double t) const {
    return (table_.count_until(t) - table_.prelude_size()) % table_.cycle_size();
  }
  Method method(double error) const {
    return {stretches_->name(), jumps().size(), error, ErrorKind::Estimate};
  }
  Solved<Vector> solved(Entries found) const {
    return {std::move(found.values), method(found.error)};
  }

  template <class Solve>
  Solved<std::vector<Vector>> each_of(std::span<const double> times, const Solve& solve) const {
    stretches_->allow(kMostWork);
    std::vector<Vector> values;
    values.reserve(times.size());
    double error = 0;
    limits_.check_time();
    for (const double t : times) {
      Entries found = solve(t);
      values.push_back(std::move(found.values));
      error = std::max(error, found.error);
    }
    return {std::move(values), method(error)};
  }

  Entries within(const Mix& mix, double offset, Of what, bool are_totals, EntrySum sum,
                 double error) const {
    for (const auto& [number, weight] : mix)
      sum.add(weight, graph_[number].at(offset, what, are_totals));
    Entries found = sum.entries();
    found.error += error;
    return found;
  }

  Entries over_chain(const Solved<Vector>& weights, double scale, Of what, EntrySum sum) const {
    for (std::size_t node = 0; node < weights.value.size(); ++node) {
      if (weights.value[node] > 0)
        sum.add(scale * weights.value[node], graph_.totals(chain().nodes[node].first, what));
    }
    Entries found = sum.entries();
    found.error += chain().error + weights.method.error;
    return found;
  }

  // The last walk is kept, since times tend to be asked in rising order.
  const Walk& walk_to(std::size_t instants, std::optional<Of> totals) const {
    std::optional<Walk>& kept = walks_.at(totals ? 1 + static_cast<std::size_t>(*totals) : 0);
    Walk walk = kept && kept->instants <= instants ? std::move(*kept)
                                                   : Walk{graph_.first_instant(), graph_.start(),
                                                          EntrySum(totals ? size_of(*totals) : 0)};
    kept.reset();
    for (; walk.instants < instants; ++walk.instants) {
      limits_.check_time();
      for (auto entry = walk.mix.begin(); totals && entry != walk.mix.end(); ++entry)
        walk.totals.add(entry->second, graph_.totals(entry->first, *totals));
      walk.mix = graph_.advance(walk.mix, walk.instants, walk.error);
    }
    return kept.emplace(std::move(walk));
  }

  double corner_among(const Mix& mix, double t, double limit) const {
    const std::size_t instants = table_.count_until(t);
    const double start = instants == 0 ? 0 : table_.time_of(instants - 1);
    const double end = table_.time_of(instants);
    limit = std::min(limit, end);
    for (const auto& entry : mix) {
      for (const double offset : graph_[entry.first].corners(limit - start)) {
        if (densities::snapped_gap(start + offset, t) <= 0) continue;
        if (std::isinf(end) || densities::snapped_gap(start + offset, end) < 0)
          limit = std::min(limit, start + offset);
        break;
      }
    }
    return limit;
  }

  const StretchGraph::CycleChain& chain() const {
    if (chain_) return *chain_;
    const Walk& walk = walk_to(table_.prelude_size(), std::nullopt);
    StretchGraph::CycleChain& made = chain_.emplace(graph_.cycle_chain(walk.mix));
    made.error += walk.error;
    return made;
  }

  const Solved<Vector>& shares() const {
    if (!shares_) shares_ = markov::long_run(chain().chain, chain().initial, request());
    return *shares_;
  }

  // In the long run, by place in the cycle.
  const Solved<std::vector<Mix>>& settled() const {
    if (settled_) return *settled_;
    std::vector<Mix> mixes(table_.cycle_size());
    for (std::size_t node = 0; node < chain().nodes.size(); ++node) {
      const auto [number, place] = chain().nodes[node];
      if (shares().value[node] > 0)
        mixes[place][number] = shares().value[node] * static_cast<double>(mixes.size());
    }
    return settled_.emplace(
        Solved<std::vector<Mix>>{std::move(mixes), method(chain().error + shares().method.error)});
  }

  // By state: whether only the calendar can leave it.
  std::vector<bool> final_states() const {
    std::vector<bool> is_final(jumps().size(), true);
    for (const Firing& firing : jumps().firings()) {
      if (firing.clock >= 0 || firing.rate > 0) is_final[firing.from] = false;
    }
    return is_final;
  }

  void require_an_end() const {
    std::vector<bool> ends = final_states();
    for (bool has_grown = true; std::exchange(has_grown, false);) {
      for (const Firing& firing : jumps().firings()) {
        const auto leads_there = [&](const Outcome& outcome) { return ends[outcome.to]; };
        if (ends[firing.from] || (firing.clock < 0 && firing.rate == 0)) continue;
        has_grown |= ends[firing.from] = std::ranges::any_of(firing.outcomes, leads_there);
      }
    }
    const auto endless = std::ranges::find(ends, false);
    if (endless == ends.end()) return;
    throw Unsolvable("no numerical method fits this question: the model keeps moving" +
                         jumps().where(endless - ends.begin()) +
                         ", and no calendar renews its clocks again and again",
                     "ask for a finite time");
  }

  // A final state is reached as often as the firings that lead to it happen.
  Solved<Vector> final_chances() const {
    const Walk& walk = walk_to(table_.prelude_size(), std::nullopt);
    const EntrySum none(size_of(Of::Firings));
    const Entries later = within(walk.mix, kInfinity, Of::Firings, true, none, walk.error);
    const Entries at_once = within(walk.mix, 0, Of::Firings, true, none, 0);
    Entries found = within(walk.mix, 0, Of::States, false, EntrySum(jumps().size()), later.error);
    for (std::size_t place = 0; place < later.values.size(); ++place) {
      for (const Outcome& outcome : jumps().firings()[place].outcomes)
        found.values[outcome.to] += (later.values[place] - at_once.values[place]) * outcome.chance;
    }
    const std::vector<bool> is_final = final_states();
    for (std::size_t state = 0; state < is_final.size(); ++state)
      found.values[state] = is_final[state] ? found.values[state] : 0;
    return solved(std::move(found));
  }

  std::unique_ptr<Stretches> stretches_;
  Limits limits_;
  const Timetable& table_;
  mutable StretchGraph graph_;
  mutable std::array<std::optional<Walk>, 3> walks_;  // without totals, and with each kind
  mutable std::optional<StretchGraph::CycleChain> chain_;
  mutable std::optional<Solved<Vector>> shares_;
  mutable std::optional<Solved<Vector>> visits_;
  mutable std::optional<Solved<std::vector<Mix>>> settled_;
  mutable Vector spent_;
  mutable double fastest_rate_ = 0;
};

}  // namespace

std::unique_ptr<TransientSolution> stretch_solution(std::unique_ptr<Stretches> stretches,
                                                    const Limits& limits) {
  return std::make_unique<StretchSolution>(std::move(stretches), limits);
}

}  // namespace relc::non_markov
