#include "runtime/analysis/measures/vast_chains.h"

#include <algorithm>
#include <cmath>

#include "runtime/analysis/measures/state_projection.h"
#include "runtime/analysis/measures/thresholds.h"
#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/markov/graph.h"
#include "runtime/solvers/simulation/probes.h"

namespace relc::measures {
namespace {

using statespace::StateSpace;

simulation::ChainProbe probe_of(const model::FlatModel& model,
                                const statespace::Exploration& exploration, const Limits& limits) {
  return {model, exploration.group.variables, exploration.start, exploration.stop, limits};
}

std::optional<simulation::WayBack> way_back(const Analysis& analysis, const StateSpace& space) {
  constexpr std::size_t kPaths = 128;
  std::vector<model::State> starts;
  for (std::size_t i = 0; i < kPaths; ++i)
    starts.push_back(space.positions(space.frontier()[i * space.frontier().size() / kPaths]));
  return simulation::way_back(probe_of(analysis.model(), space.exploration(), analysis.limits()),
                              starts, space.positions(0));
}

// Unexplored states lead back to the start or, before a failure, on to one more state that keeps
// them.
markov::Chain with_way_out(const StateSpace& space, const Vector& is_outside, double time,
                           bool stops) {
  const std::size_t size = space.size() + (stops ? 1 : 0);
  markov::ChainBuilder builder(size, false);
  for (markov::StateIndex state = 0; state < size; ++state) {
    if (state < space.size())
      markov::for_each_step(space.chain(), state,
                            [&](markov::StateIndex to, double rate) { builder.add(to, rate); });
    if (is_outside[state] != 0) builder.add(stops ? space.size() : 0, 1 / time);
    builder.end_row();
  }
  return builder.take();
}

std::optional<Bracketed> solve_inside(const Analysis& analysis, const StateSpace& space,
                                      model::TermId term, double greatest, double tolerance) {
  const bool stops = space.exploration().stop != model::TermPool::kZero;
  const auto way = way_back(analysis, space);
  if (!way || way->time == 0) return std::nullopt;
  const double time = 10 * way->time;
  Vector values = space.values_of(term);
  Vector initial = space.initial();
  Vector is_outside(space.size() + (stops ? 1 : 0));
  values.resize(is_outside.size());
  initial.resize(is_outside.size());
  for (const markov::StateIndex state : space.frontier()) {
    is_outside[state] = 1;
    values[state] = 0;
  }
  const markov::Chain chain = with_way_out(space, is_outside, time, stops);
  if (!stops && markov::find_classes(chain, initial).count() > 1) return std::nullopt;
  Solved<Vector> solved = (stops ? markov::total_sojourn : markov::long_run)(
      chain, initial, {analysis.limits(), tolerance / 4, {values, is_outside}});
  long double value = 0;
  long double outside = 0;
  for (std::size_t state = 0; state < values.size(); ++state) {
    value += values[state] == 0 ? 0 : values[state] * solved.value[state];
    outside += is_outside[state] == 0 ? 0 : solved.value[state];
  }
  if (std::isinf(value)) return std::nullopt;
  // Before a failure, what comes back has a whole life ahead of it again.
  const auto leakage = static_cast<double>(stops ? outside / time : outside);
  const double doubt =
      value > 0 ? static_cast<double>(greatest * outside / value) + 2 * leakage : 1e300;
  // More states would not narrow this part of the error.
  const double trapped =
      way->odds_of_traps * (stops || value == 0 ? 1 : greatest / static_cast<double>(value));
  if (trapped > kSimulationTolerance) return std::nullopt;
  solved.method.error += trapped;
  return Bracketed{{{{static_cast<double>(value), 0}}, solved.method}, doubt, leakage};
}

}  // namespace

std::optional<Solved<std::vector<Mean>>> mean_on_vast_chain(Analysis& analysis,
                                                            statespace::Exploration exploration,
                                                            model::TermId term, double tolerance) {
  const model::Range range = analysis.terms()[term].range;
  Limits limits = analysis.limits();
  limits.max_states = std::min(limits.max_states, kThresholds.states_of_long_run_projection);
  for (double exponent = 6; exponent < 280;) {
    exploration.least_reach = std::pow(10, -exponent);
    const StateSpace space(analysis.model(), exploration, limits);
    if (space.frontier().empty() || space.initial()[0] != 1) return std::nullopt;
    std::optional<Bracketed> found = solve_inside(analysis, space, term, range.high, tolerance);
    if (!found) return std::nullopt;
    if (found->doubt <= tolerance / 2) {
      found->means.method.include(
          {"finite state projection", 0, found->doubt, ErrorKind::Estimate});
      return std::move(found->means);
    }
    exponent *= std::min(growth_needed(*found, tolerance / 2), 1.5);
  }
  return std::nullopt;
}

bool is_vast(const model::FlatModel& model, const statespace::Exploration& exploration,
             const Limits& limits) {
  constexpr double kQuickSearch = 1e6;
  const auto most = static_cast<double>(limits.max_states);
  return most >= kQuickSearch && most < 1e9 && exploration.least_reach == 0 &&
         potential_size(model, exploration.group) > 4 * most &&
         simulation::has_far_more_states(probe_of(model, exploration, limits), most);
}

}  // namespace relc::measures
