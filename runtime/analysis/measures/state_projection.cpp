#include "runtime/analysis/measures/state_projection.h"

#include <algorithm>
#include <cmath>

#include "runtime/analysis/measures/thresholds.h"
#include "runtime/solvers/markov/state_projection.h"
#include "runtime/solvers/non_markov/clock_variables.h"

namespace relc::measures {
namespace {

// A projection is solved twice, and has less order than the whole chain. It pays only if that has
// this many times its states.
constexpr double kLeastSaving = 8;

// The term with 0 in the unexplored states, and its greatest value there alone.
struct Ends {
  Ends(const statespace::StateSpace& space, model::TermId term, double greatest)
      : low(space.values_of(term)), gap(low.size()) {
    for (const markov::StateIndex state : space.frontier()) {
      low[state] = 0;
      gap[state] = greatest;
    }
  }

  Vector low;
  Vector gap;
};

void note_leak(Bracketed& found, double value, double leaked, double unit) {
  found.doubt = std::max(found.doubt, value > 0 ? leaked / value : 1e300);
  found.leakage = std::max(found.leakage, leaked / unit);
}

// The solver watches both ends of the bracket or, where it is rough, the gap itself.
Bracketed bracketed(const statespace::StateSpace& space, const Ends& ends, double greatest,
                    const Horizon& horizon, markov::Request request, bool is_rough) {
  Vector high = ends.gap;
  for (std::size_t state = 0; state < high.size() && !is_rough; ++state)
    high[state] += ends.low[state];
  request.watched = {ends.low, high};
  const bool is_total = horizon.kind == Horizon::Kind::UpTo;
  const auto solved = (is_total ? markov::accumulated : markov::transient)(
      space.chain(), space.initial(), horizon.times, request);
  Bracketed found{{{}, solved.method}};
  for (std::size_t i = 0; i < horizon.size(); ++i) {
    const double value = markov::dot(solved.value[i], ends.low);
    found.means.value.push_back({value, 0});
    if (horizon.times[i] > 0)
      note_leak(found, value, markov::dot(solved.value[i], ends.gap),
                greatest * (is_total ? horizon.times[i] : 1));
  }
  return found;
}

// For a long horizon, from one linear system: the same at an exponential time of that mean.
Bracketed guessed(const statespace::StateSpace& space, const Ends& ends, double greatest,
                  double time, markov::Request request) {
  request.watched = {ends.low, ends.gap};
  const Vector guess = markov::guess_distribution(space.chain(), space.initial(), time, request);
  Bracketed found;
  note_leak(found, markov::dot(guess, ends.low), markov::dot(guess, ends.gap), greatest);
  return found;
}

// How many states could be explored in the time that it takes to follow this projection, up to as
// many as would make it a poor saving. With a small frontier, it may be most of the chain already.
double states_worth_exploring(const statespace::StateSpace& space, double time) {
  constexpr double kStepsPerExploration = 400;
  const markov::Chain& chain = space.chain();
  const double steps = time * (chain.discrete ? 1 : std::ranges::max(markov::exit_weights(chain)));
  const double least = 8 * space.frontier().size() < space.size() ? 2 : 0;
  return static_cast<double>(space.size()) *
         std::clamp(steps / kStepsPerExploration, least, kLeastSaving);
}

}  // namespace

double potential_size(const model::FlatModel& model, const statespace::Group& group) {
  using enum model::Timing::Kind;
  if (non_markov::has_event(model, group, After) || non_markov::has_event(model, group, Calendar))
    return 0;
  double size = 1;
  for (const int variable : group.variables) {
    const model::Order& order = *model.variables[variable].order;
    size *= order.is_finite() ? order.size() : 0;
  }
  return std::isnan(size) ? 0 : size;
}

double growth_needed(const Bracketed& found, double aim) {
  const double known = std::max(-std::log10(std::max(found.leakage, 1e-300)), 0.5);
  return found.doubt <= aim ? 1 : (known + std::log10(found.doubt / aim) + 1.5) / known;
}

std::optional<Solved<std::vector<Mean>>> mean_by_state_projection(
    Analysis& analysis, statespace::Exploration exploration, model::TermId term,
    const Horizon& horizon, double tolerance) {
  const model::Range range = analysis.terms()[term].range;
  const double potential = potential_size(analysis.model(), exploration.group);
  if (analysis.small_process(exploration, kThresholds.states_without_projection))
    return std::nullopt;
  const bool can_explore_whole =
      potential <= std::min(static_cast<double>(analysis.limits().max_states),
                            kThresholds.states_instead_of_projection);
  const statespace::Exploration whole = exploration;
  auto known_to_exceed = static_cast<double>(kThresholds.states_without_projection);
  double exponent = 8;
  for (bool is_rough = true; exponent < 280;) {
    exploration.least_reach = std::pow(10, -exponent);
    const auto space = analysis.space(exploration);
    const auto size = static_cast<double>(space->size());
    if (space->frontier().empty() || size > potential / (can_explore_whole ? kLeastSaving : 2))
      return std::nullopt;
    // The whole chain may have far fewer states than its variables have combinations.
    if (const double worth = states_worth_exploring(*space, horizon.times.back());
        !can_explore_whole && worth > 1.5 * known_to_exceed) {
      if (analysis.small_process(whole, static_cast<std::size_t>(worth))) return std::nullopt;
      known_to_exceed = worth;
    }
    const bool is_long = markov::is_long_transient(space->chain(), horizon.times.back());
    const Ends ends(*space, term, range.high);
    const markov::Request rough{analysis.limits(), 0.1};
    const double aim = tolerance / 2;
    Bracketed found;
    if (is_rough) {
      found = is_long ? guessed(*space, ends, range.high, horizon.times.back(), rough)
                      : bracketed(*space, ends, range.high, horizon, rough, true);
      is_rough = found.doubt > aim / 2;
    }
    if (!is_rough)
      found =
          bracketed(*space, ends, range.high, horizon, {analysis.limits(), tolerance / 2}, false);
    if (found.doubt <= aim && !is_rough) {
      found.means.method.include({"finite state projection", 0, found.doubt, ErrorKind::Bound});
      return std::move(found.means);
    }
    // Over a long time the whole chain is cut down too, and that is quicker than many more rounds.
    if (is_long && size > potential / 100 && can_explore_whole) return std::nullopt;
    // The size grows at least as the square of the digits.
    const double growth = growth_needed(found, aim / 2);
    if (size * growth * growth > potential / kLeastSaving && can_explore_whole) return std::nullopt;
    exponent *= std::clamp(growth, 1.03, 1.5);
  }
  return std::nullopt;
}

}  // namespace relc::measures
