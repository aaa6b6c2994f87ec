#include "runtime/solvers/non_markov/regeneration_periods.h"

#include <fmt/core.h>

#include <bit>
#include <unordered_map>

#include "runtime/model/densities/tabulate.h"
#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/non_markov/clock_ages.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::non_markov {
namespace {

using Curve = distributions::Law::Curve;

std::string name_of(const model::FlatModel& model, int index) {
  const model::Event& event = model.events[index];
  if (!event.component) return fmt::format("`{}`", event.name);
  return fmt::format("`{}`",
                     model.units.size() == 1 ? model.name : model.variables[*event.component].name);
}

[[noreturn]] void throw_outliving(const Jumps& jumps, const Running& clock, StateIndex state,
                                  const std::string& what) {
  throw Unsolvable(
      jumps.model().events[clock.event].span,
      fmt::format("no numerical method fits this question: the clock of {}, with the law {}, {}{}",
                  name_of(jumps.model(), clock.event), clock.law->description(), what,
                  jumps.where(state)),
      "laws other than the exponential can be solved where their clocks start and stop together, "
      "and "
      "in independent parts for all but a first failure after repairs; `erlang` laws work "
      "everywhere");
}

}  // namespace

RegenerationPeriod::RegenerationPeriod(Jumps& jumps, StateIndex entry, bool joins_markov_states,
                                       const Limits& limits)
    : jumps_(jumps), limits_(limits), running_(jumps.running(entry)), states_{entry} {
  for (const Running& clock : running_) clocks_.emplace_back(*clock.law, clock.speed);
  std::unordered_map<StateIndex, StateIndex> inner_of{{entry, 0}};
  constexpr StateIndex kLeft = ~StateIndex{0};
  std::vector<std::vector<std::pair<StateIndex, double>>> moves;
  for (std::size_t inner = 0; inner < states_.size(); ++inner) {
    moves.emplace_back();
    for (const std::size_t place : jumps.timed_firings(states_[inner])) {
      const Firing firing = jumps.firings()[place];
      if (jumps.keeps_ages(place)) throw_kept_age(jumps.model().events[firing.events[0]]);
      sources_.push_back({place, inner});
      for (const Outcome& outcome : firing.outcomes) {
        StateIndex target = kLeft;
        if (stays_within(jumps, firing, outcome, joins_markov_states)) {
          const auto [known, is_new] = inner_of.try_emplace(outcome.to, states_.size());
          if (is_new) states_.push_back(outcome.to);
          target = known->second;
        } else {
          exits_.push_back({sources_.back(), outcome.to, outcome.chance});
        }
        if (firing.rate > 0 && target != inner)
          moves[inner].emplace_back(target, firing.rate * outcome.chance);
      }
    }
  }
  for (const auto& move : moves[0]) leaving_rate_ += move.second;
  markov::ChainBuilder builder(states_.size() + 1, false);
  for (const auto& row : moves) {
    for (const auto& [target, rate] : row)
      builder.add(target == kLeft ? states_.size() : target, rate);
    builder.end_row();
  }
  builder.end_row();
  inner_ = builder.take();
}

bool RegenerationPeriod::stays_within(Jumps& jumps, const Firing& firing, const Outcome& outcome,
                                      bool joins_markov_states) const {
  if (running_.empty()) {
    return outcome.to == firing.from || (joins_markov_states && !jumps.is_stopped(outcome.to) &&
                                         jumps.running(outcome.to).empty());
  }
  if (outcome.kept == 0 || jumps.is_stopped(outcome.to)) return false;
  const Running& survivor = running_[std::countr_zero(outcome.kept)];
  const auto outlives = [&](const std::string& what, int event) {
    throw_outliving(jumps, survivor, firing.from,
                    fmt::format("runs on when that of {} {}", name_of(jumps.model(), event), what));
  };
  if (firing.clock >= 0) outlives("runs out", firing.events[0]);
  const std::vector<Running>& next = jumps.running(outcome.to);
  for (std::size_t clock = 0; clock < running_.size(); ++clock) {
    if ((outcome.kept >> clock & 1) == 0) outlives("stops", running_[clock].event);
    if (std::ranges::count(next, running_[clock]) == 0)
      throw_outliving(jumps, running_[clock], outcome.to, "changes its speed part of the way");
  }
  for (const Running& clock : next) {
    if (std::ranges::count(running_, clock) == 0) outlives("starts", clock.event);
  }
  return true;
}

double RegenerationPeriod::fastest_rate() const {
  double fastest = 0;
  for (std::size_t inner = 0; inner < states_.size(); ++inner)
    fastest = std::max(fastest, inner_.exit_weight(inner));
  for (const distributions::Delay& clock : clocks_) {
    for (const densities::Bump& bump : clock.shape().bumps)
      fastest = std::max(fastest, 1 / (bump.at + bump.width));
    for (const densities::Atom& atom : clock.shape().atoms)
      fastest = std::max(fastest, atom.at > 0 ? 1 / atom.at : 1e-300);
  }
  return fastest;
}

double RegenerationPeriod::end() const {
  double end = states_.size() == 1 && leaving_rate_ > 0 ? 700 / leaving_rate_ : kInfinity;
  for (const distributions::Delay& clock : clocks_) {
    if (clock.shape().never == 0) end = std::min(end, clock.end());
  }
  return end;
}

void RegenerationPeriod::learn_inner_chances(double base, std::span<const double> offsets) const {
  if (inner_chances_.size() * states_.size() > 10'000'000) inner_chances_.clear();
  Vector ages;
  for (const double offset : offsets) {
    if (!inner_chances_.contains(base + offset)) ages.push_back(base + offset);
  }
  sort_unique(ages);
  if (states_.size() == 1 || ages.empty()) {
    for (const double age : ages) inner_chances_[age] = {std::exp(-leaving_rate_ * age)};
    return;
  }
  Vector first(inner_.size());
  first[0] = 1;
  auto found = markov::transient(inner_, first, ages, {limits_, 1e-14});
  // That is a bound, and large only at ages so high that nothing is left to weigh.
  inner_error_ = std::max(inner_error_, std::min(found.method.error, 1e-12));
  for (std::size_t i = 0; i < ages.size(); ++i) inner_chances_[ages[i]] = std::move(found.value[i]);
}

const Vector& RegenerationPeriod::inner_chances(double age) const {
  return inner_chances_.at(age);
}

std::vector<double> RegenerationPeriod::sample(const Weights& weights, Factors factors, double base,
                                               std::span<const double> offsets) const {
  if (factors != Factors::Clocks) learn_inner_chances(base, offsets);
  std::vector<Vector> survivals(clocks_.size());
  Vector sum(offsets.size());
  for (std::size_t kind = 0; kind < weights.size(); ++kind) {
    if (weights[kind].empty()) continue;
    Vector term = kind == 0 ? Vector(offsets.size(), 1)
                            : clocks_[kind - 1].sample(Curve::Density, base, offsets);
    for (std::size_t clock = 0; clock < clocks_.size(); ++clock) {
      if (clock + 1 == kind || factors == Factors::Inner) continue;
      if (survivals[clock].empty())
        survivals[clock] = clocks_[clock].sample(Curve::Survival, base, offsets);
      for (std::size_t i = 0; i < term.size(); ++i) term[i] *= survivals[clock][i];
    }
    if (factors == Factors::Clocks) return term;
    for (std::size_t i = 0; i < term.size(); ++i) {
      const auto chances = std::span(inner_chances(base + offsets[i])).first(states_.size());
      sum[i] += term[i] * markov::dot(weights[kind], chances);
    }
  }
  return sum;
}

// Of clocks that run out together, the one declared first fires.
std::vector<densities::Atom> RegenerationPeriod::atoms_of(const Weights& weights,
                                                          Factors factors) const {
  std::vector<densities::Atom> atoms;
  for (std::size_t clock = 0; clock < clocks_.size(); ++clock) {
    if (weights[clock + 1].empty()) continue;
    for (densities::Atom atom : clocks_[clock].shape().atoms) {
      for (std::size_t other = 0; other < clocks_.size(); ++other) {
        if (other == clock) continue;
        atom.mass *= clocks_[other].at(Curve::Survival, atom.at) +
                     (other > clock ? clocks_[other].atom_at(atom.at) : 0);
      }
      if (factors == Factors::Both) {
        learn_inner_chances(0, {&atom.at, 1});
        atom.mass *= markov::dot(weights[clock + 1],
                                 std::span(inner_chances(atom.at)).first(states_.size()));
      }
      atoms.push_back(atom);
    }
  }
  return atoms;
}

densities::Profile RegenerationPeriod::tabulated(const Weights& weights, double horizon,
                                                 Factors factors) const {
  if (factors == Factors::Both) horizon = std::min(horizon, end());
  densities::Profile outline{.atoms = atoms_of(weights, factors)};
  for (std::size_t clock = 0; clock < clocks_.size() && factors != Factors::Inner; ++clock)
    clocks_[clock].add_landmarks(outline);
  // The inner chain may have its mass at any age from its first move on.
  if (leaving_rate_ > 0 && factors != Factors::Clocks) {
    double age = 1 / fastest_rate();
    do {
      outline.bumps.push_back({age, age / 2});
      age *= 4;
    } while (age < horizon && states_.size() > 1);
  }
  const auto sampler = [&](double base, std::span<const double> offsets) {
    return sample(weights, factors, base, offsets);
  };
  densities::Profile made = densities::tabulate(sampler, std::move(outline), horizon, limits_);
  made.error += inner_error_;
  for (const distributions::Delay& clock : clocks_) made.error += clock.error();
  return made;
}

densities::Profile RegenerationPeriod::presence(std::size_t inner, double horizon) const {
  if (exits_.empty() && states_.size() == 1 && clocks_.empty())
    return densities::Profile::one_until(horizon);
  Weights weights(clocks_.size() + 1);
  weights[0].resize(states_.size());
  weights[0][inner] = 1;
  return tabulated(weights, horizon);
}

densities::Profile RegenerationPeriod::firing_ages(
    const std::vector<std::pair<Source, double>>& weighted, double horizon) const {
  Weights weights(clocks_.size() + 1);
  for (const auto& [source, weight] : weighted) {
    const Firing& firing = jumps_.firings()[source.firing];
    Vector& by_state = weights[firing.clock + 1];
    by_state.resize(states_.size());
    by_state[source.inner] += weight * (firing.clock < 0 ? firing.rate : 1);
  }
  return tabulated(weights, horizon);
}

densities::Profile RegenerationPeriod::inner_factor(std::size_t inner, double horizon) const {
  if (states_.size() == 1 && leaving_rate_ == 0) return densities::Profile::one_until(horizon);
  Weights weights{Vector(states_.size())};
  weights[0][inner] = 1;
  weights.resize(clocks_.size() + 1);
  return tabulated(weights, horizon, Factors::Inner);
}

densities::Profile RegenerationPeriod::clock_factor(int clock, double horizon) const {
  if (clocks_.empty()) return densities::Profile::one_until(horizon);
  Weights weights(clocks_.size() + 1);
  weights[clock + 1] = {1};
  for (const distributions::Delay& own : clocks_) {
    if (own.shape().never == 0) horizon = std::min(horizon, own.end());
  }
  return tabulated(weights, horizon, Factors::Clocks);
}

RegenerationPeriods::RegenerationPeriods(Jumps& jumps, bool joins_markov_states,
                                         const Limits& limits, bool from_all_states) {
  std::vector<StateIndex> entries;
  const auto reach = [&](StateIndex state) {
    if (by_entry.try_emplace(state, entries.size()).second) entries.push_back(state);
  };
  const Vector chances = jumps.initial();
  for (StateIndex state = 0; state < chances.size(); ++state) {
    if (chances[state] == 0 && !from_all_states) continue;
    reach(state);
    initial.push_back(chances[state]);
  }
  std::size_t inner_states = 0;
  while (list.size() < entries.size()) {
    list.emplace_back(jumps, entries[list.size()], joins_markov_states, limits);
    limits.check_states(inner_states += list.back().states().size());
    for (const RegenerationPeriod::Exit& exit : list.back().exits()) reach(exit.to);
  }
  initial.resize(list.size());
}

}  // namespace relc::non_markov
