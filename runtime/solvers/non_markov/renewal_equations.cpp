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

  std::size_t fill_of(std::size_t stay) const {
    const std::size_t loops = in[stay].count(stay);
    return (in[stay].size() - loops) * (out[stay].size() - loops);
  }
  // Of those that add the fewest kernels, one that nothing leads to, or else the first.
  std::size_t cheapest() const {
    return std::ranges::min(
        open, {}, [&](std::size_t stay) { return std::pair(fill_of(stay), !in[stay].empty()); });
  }
};

KernelGraph kernels_of(const Stays& stays, double horizon) {
  KernelGraph graph;
  graph.out.resize(stays.list.size());
  graph.in.resize(stays.list.size());
  for (std::size_t from = 0; from < stays.list.size(); ++from) {
    std::map<std::size_t, std::vector<std::pair<Stay::Source, double>>> by_target;
    for (const Stay::Exit& exit : stays.list[from].exits())
      by_target[stays.by_entry.at(exit.to)].emplace_back(exit.source, exit.chance);
    for (const auto& [to, weighted] : by_target) {
      graph.out[from][to] = stays.list[from].firing_ages(weighted, horizon);
      graph.in[to].insert(from);
    }
    graph.open.insert(from);
  }
  return graph;
}

// u = (start + Σ u_i * inflow_i) * repeats, over the stays i that were eliminated later.
struct Pivot {
  std::size_t stay = 0;
  std::map<std::size_t, Profile> inflows;
  Profile repeats = Profile::at_once(1);
};

}  // namespace

RenewalEquations::RenewalEquations(const Jumps& jumps, const Stays& stays, double horizon,
                                   const Limits& limits)
    : jumps_(jumps), stays_(stays), horizon_(horizon), algebra_(horizon, limits) {
  constexpr std::size_t kMostStays = 400;
  if (stays.list.size() > kMostStays) {
    throw Unsolvable(
        fmt::format("the clocks of this model can start in {} states, too many for the "
                    "renewal equations",
                    stays.list.size()),
        "the long run and the mean time to failure do not need them");
  }
  for (const double chance : stays.initial)
    entries_.push_back(chance > 0 ? Profile::at_once(chance) : Profile{});
  solve();
}

void RenewalEquations::solve() {
  KernelGraph graph = kernels_of(stays_, horizon_);
  std::vector<Pivot> pivots;
  while (!graph.open.empty()) {
    Pivot& pivot = pivots.emplace_back(Pivot{graph.cheapest()});
    const std::size_t k = pivot.stay;
    graph.open.erase(k);
    if (auto loop = graph.out[k].extract(k)) {
      const Profile& kernel = loop.mapped();
      if (kernel.mass_up_to({0, 0}) > 1 - 1e-12) {
        throw Error("transitions that take no time follow one another without end" +
                    jumps_.where(stays_.list[k].states()[0]));
      }
      has_cycles_ = true;
      pivot.repeats = algebra_.renewal(kernel);
      graph.in[k].erase(k);
    }
    for (const std::size_t from : graph.in[k])
      pivot.inflows[from] = std::move(graph.out[from].extract(k).mapped());
    for (const auto& [to, kernel] : graph.out[k]) {
      const Profile onward = algebra_.convolve(pivot.repeats, kernel);
      graph.in[to].erase(k);
      if (!entries_[k].empty()) entries_[to] = algebra_.added(entries_[to], entries_[k], onward);
      for (const auto& [from, inflow] : pivot.inflows) {
        graph.out[from][to] = algebra_.added(graph.out[from][to], inflow, onward);
        graph.in[to].insert(from);
      }
    }
  }
  const Profile same = Profile::at_once(1);
  std::ranges::reverse(pivots);
  for (const Pivot& pivot : pivots) {
    std::vector<densities::Algebra::Product> arrivals{{&entries_[pivot.stay], &same}};
    for (const auto& [from, inflow] : pivot.inflows) arrivals.push_back({&entries_[from], &inflow});
    entries_[pivot.stay] = algebra_.convolve(algebra_.sum_of(arrivals), pivot.repeats);
  }
}

const Profile& RenewalEquations::table(std::size_t stay, Table kind, std::size_t index) const {
  const auto known = tables_.find({stay, kind, index});
  if (known != tables_.end()) return known->second;
  const Stay& own = stays_.list[stay];
  Profile made = kind == kPresence ? own.presence(index, horizon_)
                 : kind == kFiringAges
                     ? own.firing_ages({{own.sources()[index], 1}}, horizon_)
                     : algebra_.convolve(table(stay, static_cast<Table>(kind - 1), index),
                                         Profile::one_until(horizon_));
  return tables_[{stay, kind, index}] = std::move(made);
}

Vector RenewalEquations::values_at(double t, Table kind, double& error) const {
  const bool of_states = kind < kFiringAges;
  const auto convolved = [&](std::size_t stay, Table which, std::size_t index) {
    const Profile& by_age = table(stay, which, index);
    error = std::max(error, by_age.error + entries_[stay].error);
    if (densities::atom_of_convolution(entries_[stay], by_age, t) > 0) return kInfinity;
    return densities::convolution_at(entries_[stay], by_age, {t, 0});
  };
  Vector values(of_states ? jumps_.size() : jumps_.firings().size());
  for (std::size_t stay = 0; stay < stays_.list.size(); ++stay) {
    const Stay& own = stays_.list[stay];
    for (std::size_t inner = 0; of_states && inner < own.states().size(); ++inner)
      values[own.states()[inner]] += convolved(stay, kind, inner);
    for (std::size_t index = 0; !of_states && index < own.sources().size(); ++index) {
      const Stay::Source& source = own.sources()[index];
      const double rate = jumps_.firings()[source.firing].rate;
      values[source.firing] +=
          rate > 0 ? rate * convolved(stay, static_cast<Table>(kind - 2), source.inner)
                   : convolved(stay, kind, index);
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

const Vector& RenewalEquations::corners() const {
  if (!corners_.empty()) return corners_;
  std::vector<densities::Anchor> found{{0}};
  const auto note = [&](const Profile& measure, double shift) {
    for (const densities::Anchor& anchor : measure.anchors) {
      if (anchor.order < 5) found.push_back({shift + anchor.at});
    }
    for (const densities::Bump& bump : measure.bumps) {
      if (bump.width * 50 > shift + bump.at) continue;
      for (const double side : {-8.0, 8.0}) found.push_back({shift + bump.at + side * bump.width});
    }
  };
  for (std::size_t stay = 0; stay < stays_.list.size(); ++stay) {
    note(entries_[stay], 0);
    for (const densities::Atom& atom : entries_[stay].atoms) found.push_back({atom.at});
  }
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
