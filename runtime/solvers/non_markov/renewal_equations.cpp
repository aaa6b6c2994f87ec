#include "runtime/solvers/non_markov/renewal_equations.h"

#include <fmt/core.h>

#include <set>

#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::non_markov {
namespace {

using densities::Profile;

// The stays that are not yet eliminated, with the kernels between them.
struct KernelGraph {
  std::vector<std::map<std::size_t, Profile>> out;
  std::vector<std::set<std::size_t>> in;
  std::set<std::size_t> open;

  std::size_t fill_of(std::size_t period) const {
    const std::size_t loops = in[period].count(period);
    return (in[period].size() - loops) * (out[period].size() - loops);
  }
  // Of those that add the fewest kernels, one that nothing leads to, or else the first.
  std::size_t cheapest() const {
    return std::ranges::min(open, {}, [&](std::size_t period) {
      return std::pair(fill_of(period), !in[period].empty());
    });
  }
};

KernelGraph kernels_of(const RegenerationPeriods& periods, const std::vector<bool>& are_entered,
                       double horizon) {
  KernelGraph graph;
  graph.out.resize(periods.list.size());
  graph.in.resize(periods.list.size());
  for (std::size_t from = 0; from < periods.list.size(); ++from) {
    if (!are_entered[from]) continue;
    std::map<std::size_t, std::vector<std::pair<RegenerationPeriod::Source, double>>> by_target;
    for (const RegenerationPeriod::Exit& exit : periods.list[from].exits())
      by_target[periods.by_entry.at(exit.to)].emplace_back(exit.source, exit.chance);
    for (const auto& [to, weighted] : by_target) {
      graph.out[from][to] = periods.list[from].firing_ages(weighted, horizon);
      graph.in[to].insert(from);
    }
    graph.open.insert(from);
  }
  return graph;
}

}  // namespace

RenewalEquations::RenewalEquations(const Jumps& jumps, const RegenerationPeriods& periods,
                                   double horizon, const Limits& limits)
    : jumps_(jumps), periods_(periods), horizon_(horizon), algebra_(horizon, limits) {
  constexpr std::size_t kMostStays = 400;
  if (periods.list.size() > kMostStays) {
    throw Unsolvable(
        fmt::format("the clocks of this model can start in {} states, too many for the "
                    "renewal equations",
                    periods.list.size()),
        "the long run and the mean time to failure do not need them");
  }
  for (const double chance : periods.initial)
    entries_.push_back(chance > 0 ? Profile::at_once(chance) : Profile{});
  const RenewalSystem system(jumps, periods, std::vector(entries_.size(), true), horizon, limits);
  has_cycles_ = system.has_cycles();
  entries_ = system.solve(std::move(entries_), algebra_);
}

RenewalSystem::RenewalSystem(const Jumps& jumps, const RegenerationPeriods& periods,
                             const std::vector<bool>& are_entered, double horizon,
                             const Limits& limits) {
  const densities::Algebra algebra(horizon, limits);
  KernelGraph graph = kernels_of(periods, are_entered, horizon);
  while (!graph.open.empty()) {
    Pivot& pivot = pivots_.emplace_back(Pivot{graph.cheapest()});
    const std::size_t k = pivot.period;
    graph.open.erase(k);
    if (auto loop = graph.out[k].extract(k)) {
      const Profile& kernel = loop.mapped();
      if (kernel.mass_up_to({0, 0}) > 1 - 1e-12) {
        throw Error("transitions that take no time follow one another without end" +
                    jumps.where(periods.list[k].states()[0]));
      }
      has_cycles_ = true;
      pivot.repeats = algebra.renewal(kernel);
      graph.in[k].erase(k);
    }
    for (const std::size_t from : graph.in[k])
      pivot.inflows[from] = std::move(graph.out[from].extract(k).mapped());
    for (const auto& [to, kernel] : graph.out[k]) {
      const Profile& onward = pivot.onward[to] = algebra.convolve(pivot.repeats, kernel);
      graph.in[to].erase(k);
      for (const auto& [from, inflow] : pivot.inflows) {
        graph.out[from][to] = algebra.added(graph.out[from][to], inflow, onward);
        graph.in[to].insert(from);
      }
    }
  }
}

std::vector<Profile> RenewalSystem::solve(std::vector<Profile> entries,
                                          const densities::Algebra& algebra) const {
  for (const Pivot& pivot : pivots_) {
    if (entries[pivot.period].empty()) continue;
    for (const auto& [to, onward] : pivot.onward)
      entries[to] = algebra.added(entries[to], entries[pivot.period], onward);
  }
  const Profile same = Profile::at_once(1);
  for (std::size_t i = pivots_.size(); i-- > 0;) {
    const auto* pivot = &pivots_[i];
    std::vector<densities::Algebra::Product> arrivals{{&entries[pivot->period], &same}};
    for (const auto& [from, inflow] : pivot->inflows) arrivals.push_back({&entries[from], &inflow});
    entries[pivot->period] = algebra.convolve(algebra.sum_of(arrivals), pivot->repeats);
  }
  return entries;
}

const Profile& RenewalEquations::table(std::size_t period, Table kind, std::size_t index) const {
  const auto known = tables_.find({period, kind, index});
  if (known != tables_.end()) return known->second;
  const RegenerationPeriod& own = periods_.list[period];
  Profile made = kind == kPresence ? own.presence(index, horizon_)
                 : kind == kFiringAges
                     ? own.firing_ages({{own.sources()[index], 1}}, horizon_)
                     : algebra_.convolve(table(period, static_cast<Table>(kind - 1), index),
                                         Profile::one_until(horizon_));
  return tables_[{period, kind, index}] = std::move(made);
}

Vector RenewalEquations::values_at(double t, Table kind, double& error) const {
  const bool of_states = kind < kFiringAges;
  const auto convolved = [&](std::size_t period, Table which, std::size_t index) {
    const Profile& by_age = table(period, which, index);
    error = std::max(error, by_age.error + entries_[period].error);
    if (densities::atom_of_convolution(entries_[period], by_age, t) > 0) return kInfinity;
    return densities::convolution_at(entries_[period], by_age, {t, 0});
  };
  Vector values(of_states ? jumps_.size() : jumps_.firings().size());
  for (std::size_t period = 0; period < periods_.list.size(); ++period) {
    const RegenerationPeriod& own = periods_.list[period];
    for (std::size_t inner = 0; of_states && inner < own.states().size(); ++inner)
      values[own.states()[inner]] += convolved(period, kind, inner);
    for (std::size_t index = 0; !of_states && index < own.sources().size(); ++index) {
      const RegenerationPeriod::Source& source = own.sources()[index];
      const double rate = jumps_.firings()[source.firing].rate;
      values[source.firing] +=
          rate > 0 ? rate * convolved(period, static_cast<Table>(kind - 2), source.inner)
                   : convolved(period, kind, index);
    }
  }
  for (double& value : values) value = value < densities::kLeastResult ? 0 : value;
  return values;
}

Solved<Vector> RenewalEquations::at(double t, Of what, bool are_totals) const {
  double fit = 0;
  const Vector chances = values_at(t, kPresence, fit);
  const Table kind = what == Of::States ? (are_totals ? kTimeSpent : kPresence)
                                        : (are_totals ? kFiringCount : kFiringAges);
  Vector values = kind == kPresence ? chances : values_at(t, kind, fit);
  double error = fit;
  for (const double value : values) error = std::max(error, densities::error_of(value, fit));
  // Where little is left to cycle, the sum shows only the drift of the early cycles.
  double cycling = 0;
  for (StateIndex state = 0; state < chances.size(); ++state)
    cycling += jumps_.is_stopped(state) ? 0 : chances[state];
  const double lifetimes = has_cycles_ && cycling > 0 ? 1 + std::abs(std::log(cycling)) : 1;
  error += 2 * std::abs(markov::sum(chances) - 1) * lifetimes;
  return {std::move(values), {"renewal equations", jumps_.size(), error, ErrorKind::Estimate}};
}

void add_corners(const Profile& measure, std::vector<densities::Anchor>& corners) {
  for (const densities::Anchor& anchor : measure.anchors) {
    if (anchor.order < 5) corners.push_back({anchor.at});
  }
  for (const densities::Bump& bump : measure.bumps) {
    if (bump.width * 50 > bump.at) continue;
    for (const double side : {-8.0, 8.0}) corners.push_back({bump.at + side * bump.width});
  }
  for (const densities::Atom& atom : measure.atoms) corners.push_back({atom.at});
}

const Vector& RenewalEquations::corners() const {
  if (!corners_.empty()) return corners_;
  std::vector<densities::Anchor> found{{0}};
  for (const Profile& entries : entries_) add_corners(entries, found);
  densities::tidy(found);
  for (const densities::Anchor& anchor : found) corners_.push_back(anchor.at);
  return corners_;
}

double RenewalEquations::greatest_atom_after(double t) const {
  double greatest = 0;
  for (const Profile& entry : entries_) {
    for (const densities::Atom& atom : entry.atoms)
      greatest = std::max(greatest, atom.at > t ? atom.mass : 0);
  }
  return greatest;
}

}  // namespace relc::non_markov
