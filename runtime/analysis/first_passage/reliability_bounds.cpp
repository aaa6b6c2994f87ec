#include "runtime/analysis/first_passage/reliability_bounds.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/first_passage/before_failure.h"
#include "runtime/analysis/first_passage/hypotheses.h"
#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/unbounded.h"
#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/phase_type/survivors.h"
#include "runtime/support/base/numbers.h"

namespace relc::first_passage {
namespace {

using stochastic_order::OrderedChain;

// What the default choice of bounds will take on.
constexpr std::size_t kAffordableStates = 100'000;

model::State best_state(const model::FlatModel& model) {
  model::State best;
  for (std::size_t i = 0; i < model.visible_count(); ++i) {
    const model::Variable& variable = model.variables[i];
    const auto position = variable.order->best();
    if (!position) {
      throw Error(
          fmt::format("these bounds start from the best state, but `{}` has no single best one",
                      model.units.size() == 1 ? model.name : variable.name));
    }
    best.push_back(*position);
  }
  return best;
}

// The chance that nothing has happened at this rate by each time.
Solved<Vector> decay_at(double rate, Method method, const Vector& times, bool discrete) {
  const double pace = discrete ? -std::log1p(-std::min(rate, 1.0)) : rate;
  const double sensitivity = discrete && rate < 1 && rate > 0 ? rate / (1 - rate) / pace : 1;
  Vector left;
  double exponent = 0;
  for (const double t : times) {
    left.push_back(t == 0 || rate == 0 ? 1 : std::exp(-pace * t));
    if (left.back() < std::numeric_limits<double>::min()) left.back() = 0;
    if (left.back() > 0) exponent = std::max(exponent, -std::log(left.back()));
  }
  method.error = (method.error + 2 * kRoundoff) * exponent * sensitivity + kRoundoff;
  return {std::move(left), std::move(method)};
}

// In a chain that stops at failure, from one state.
struct Survival {
  const OrderedChain& stopped;
  Vector start;
  Vector alive;

  Survival(const OrderedChain& chain, StateIndex from)
      : stopped(chain), start(chain.chain.size()), alive(chain.chain.size()) {
    start[from] = 1;
    std::fill_n(alive.begin(), chain.states.size(), 1);
  }

  Solved<markov::Decay> limit(const markov::Request& request) const {
    return phase_type::limit_of_survivors(stopped.chain, start, alive, request);
  }

  Solved<Vector> exponential(const Solved<markov::Decay>& decay, const Vector& times) const {
    Method method = decay.method;
    method.error = decay.value.rate_error;
    return decay_at(decay.value.rate, method, times, stopped.chain.discrete);
  }

  Solved<Vector> exact(const Vector& times, markov::Request request) const {
    request.watched = {alive};
    if (times.back() == kInfinity) {
      auto end = markov::long_run(stopped.chain, start, request);
      return {{markov::dot(end.value, alive)}, std::move(end.method)};
    }
    auto found = markov::transient(stopped.chain, start, times, request);
    Vector chances;
    for (const Vector& masses : found.value) chances.push_back(markov::dot(masses, alive));
    return {std::move(chances), std::move(found.method)};
  }
};

// Lemma 1's chain: it starts in `top`, its state 0, and does not make the moves that would take it
// to a state that is not at most `top`.
OrderedChain chain_below(const OrderedChain& whole, StateIndex top) {
  const auto failed = static_cast<StateIndex>(whole.states.size());
  std::vector<StateIndex> members{top};
  std::unordered_map<StateIndex, StateIndex> place{{top, 0}};
  std::vector<model::StatePosition> rows;
  for (std::size_t next = 0; next < members.size(); ++next) {
    const stochastic_order::Row row = whole.states[members[next]];
    rows.insert(rows.end(), row.begin(), row.end());
    markov::for_each_step(whole.chain, members[next], [&](StateIndex j, double) {
      if (j == failed || !whole.states.at_most(j, top)) return;
      if (place.try_emplace(j, members.size()).second) members.push_back(j);
    });
  }
  place[failed] = members.size();
  markov::ChainBuilder builder(members.size() + 1, whole.chain.discrete);
  for (const StateIndex i : members) {
    markov::for_each_step(whole.chain, i, [&](StateIndex j, double weight) {
      builder.add(place.at(place.contains(j) ? j : i), weight);
    });
    builder.end_row();
  }
  builder.end_row();
  return {{whole.states.order(), std::move(rows)}, builder.take()};
}

// Theorem 2's lower bound holds for the smaller chain only if that is monotone too. Where it is
// not, its survival is worked out exactly.
Solved<Vector> bound_from_below(const OrderedChain& whole, StateIndex state, const Vector& times,
                                double tie, const markov::Request& request) {
  const OrderedChain smaller = chain_below(whole, state);
  const Survival survival(smaller, 0);
  if (stochastic_order::find_non_monotone(smaller, tie, request.limits))
    return survival.exact(times, request);
  return survival.exponential(survival.limit(request), times);
}

// The working states that can be reached from the best one, and failure below them all. That this
// chain is monotone is all that the two theorems use.
OrderedChain working_chain(Analysis& analysis, TermId works, const Start& best, bool at_any_cost) {
  const model::FlatModel& model = analysis.model();
  const statespace::Exploration exploration{analysis.groups().joined(analysis.groups().all()), best,
                                            analysis.terms().make(model::Op::Not, {works}), true};
  if (!at_any_cost && !analysis.small_process(exploration, kAffordableStates))
    throw_unaffordable(model, kAffordableStates, "working states");
  const Explored explored = explore(analysis, exploration);
  measures::require_every_state(model, *explored.process);
  if (explored.space.is_stopped(0) || explored.space.initial()[0] < 1 ||
      !std::ranges::equal(std::span<const model::StatePosition>(explored.space.positions(0))
                              .first(best[0].first.size()),
                          best[0].first)) {
    throw Error(
        fmt::format("these bounds start from the best state, but `{}` does not work there, or "
                    "leaves it at once",
                    model.name));
  }
  VisibleChain chain = visible_chain(model, explored.space);
  require(check_monotone(chain, tie_in(model), analysis.limits()),
          "every state above a working one to work too");
  return std::move(chain.ordered);
}

Solved<ReliabilityBounds> theorem_2(Analysis& analysis, const OrderedChain& chain, bool is_up_down,
                                    const Vector& times, double tolerance) {
  const markov::Request request{analysis.limits(), tolerance / 100};
  const Survival survival(chain, 0);
  const Solved<markov::Decay> limit = survival.limit(request);
  const Solved<Vector> lower = survival.exponential(limit, times);
  const Vector& shares = limit.value.shape;
  Solved<ReliabilityBounds> bounds{{lower.value, Vector(times.size(), 1)}, lower.method};
  if (shares.empty() || shares[0] == 0) return bounds;  // the best state is never seen again

  // The shares add up to 1, so the numerator is rho(m) exp(-a t) plus the sum of rho(i) (exp(-a t)
  // - b(i, t)).
  Vector gaps(times.size());
  Vector doubts(times.size());
  for (StateIndex i = 1; i < chain.states.size(); ++i) {
    analysis.limits().check_time();
    if (shares[i] == 0) continue;
    const auto below = is_up_down
                           ? bound_from_below(chain, i, times, tie_in(analysis.model()), request)
                           : Solved<Vector>{Vector(times.size()), lower.method};
    for (std::size_t k = 0; k < times.size(); ++k) {
      const double gap = lower.value[k] - below.value[k];
      gaps[k] += shares[i] * gap;
      if (times[k] > 0)
        doubts[k] +=
            shares[i] * (lower.method.error * lower.value[k] + below.method.error * below.value[k]);
      doubts[k] += 2 * shares[i] * std::abs(gap) * limit.method.error;
    }
    measures::include_alternative(bounds.method, below.method);
  }
  for (std::size_t k = 0; k < times.size(); ++k) {
    const double upper = bounds.value.upper[k] =
        lower.value[k] + std::max(gaps[k], 0.0) / shares[0];
    if (upper > 0)
      bounds.method.error =
          std::max(bounds.method.error, lower.method.error + doubts[k] / shares[0] / upper);
  }
  return bounds;
}

}  // namespace

void require(const Finding& finding, std::string_view what) {
  if (finding.holds) return;
  throw Error(fmt::format("this bound needs {}, but {}", what, finding.reason),
              "`reliability` gives the exact value for any model");
}

void throw_unaffordable(const model::FlatModel& model, double most, std::string_view what) {
  throw LimitError(fmt::format("`{}` has more than {} {}", model.name, most, what),
                   "name a bound with `by` to have it worked out all the same");
}

Solved<ReliabilityBounds> reliability_bounds(Analysis& analysis, TermId works, BoundTheorem theorem,
                                             const Vector& times, double tolerance,
                                             bool at_any_cost) {
  const Start best{{best_state(analysis.model()), 1.0}};
  require(check_monotone(analysis, best), "a monotone model");
  if (theorem == BoundTheorem::EsaryProschan) {
    return esary_proschan(analysis, works, best, times, tolerance, at_any_cost);
  }
  const OrderedChain chain = working_chain(analysis, works, best, at_any_cost);
  if (theorem == BoundTheorem::QuasiStationary) {
    return theorem_2(analysis, chain, check_up_down(analysis, best).holds, times, tolerance);
  }
  const auto restricted = restricted_stationary(analysis, works, {best, tolerance / 1000});
  auto lower = decay_at(restricted.value.rate, restricted.method, times, chain.chain.discrete);
  return {{std::move(lower.value), Vector(times.size(), 1)}, std::move(lower.method)};
}

}  // namespace relc::first_passage
