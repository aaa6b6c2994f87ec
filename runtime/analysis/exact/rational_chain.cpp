#include "runtime/analysis/exact/rational_chain.h"

#include <algorithm>

#include "runtime/solvers/markov/determinants.h"

namespace relc::exact {
namespace {

using model::State;

Limits with_few_states(Limits limits) {
  limits.max_states = std::min(limits.max_states, kMostStates);
  return limits;
}

Rational initial_chance(const model::FlatModel& model, int variable, model::StatePosition state) {
  const model::Variable& own = model.variables[variable];
  Rational chance = own.initial_terms.empty() && own.initial.size() == 1 ? 1 : 0;
  for (const auto& [position, term] : own.initial_terms) {
    if (position == state) chance += rational_of(*model.terms->exact(term));
  }
  return chance;
}

}  // namespace

Rational dot(const Rationals& a, const Rationals& b) {
  Rational sum;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

model::ExactPtr Start::chance(std::size_t i) const {
  if (states.size() > 1) return model::traced_to(inputs, states[i].second);
  return std::make_shared<model::ExactNumber>(model::exact_number(1));
}

RationalSteps::RationalSteps(const model::FlatModel& model, statespace::Group group,
                             const Limits& limits, std::span<const model::TermId> amounts,
                             model::TermId stop)
    : group_(std::move(group)),
      layout_(model, group_.variables),
      stepper_(model, group_, layout_, limits, amounts, stop),
      reached_(layout_.words()) {}

Spread RationalSteps::step(const State& state, Rational& amount) {
  amount += stepper_.step(layout_.pack(state).data(), reached_);
  return unpacked();
}

Spread RationalSteps::settle(const State& state, Rational& amount) {
  reached_.truncate(0);
  reached_.add(layout_.pack(state).data(), 1);
  amount += stepper_.settle(reached_);
  return unpacked();
}

Spread RationalSteps::unpacked() const {
  Spread spread;
  State state;
  for (std::size_t i = 0; i < reached_.size(); ++i) {
    if (reached_.weight(i).is_fraction() && reached_.weight(i) < 0) throw Inexact();
    layout_.unpack(reached_[i], state);
    if (reached_.weight(i) != 0) spread[state] += reached_.weight(i);
  }
  return spread;
}

// Where rounding has made or hidden a move, the structure is not that of the fractions.
RationalChain::RationalChain(const model::FlatModel& model, const Limits& limits,
                             const statespace::Group& group, const Start& start, model::TermId stop,
                             std::span<const model::TermId> amounts)
    : space(model, {group, start.states, stop}, with_few_states(limits)),
      weight(space.chain().target.size()),
      initial(space.size()),
      amount_per_time(space.size()),
      model_(model),
      limits_(limits) {
  RationalSteps steps(model, group, limits, amounts, stop);
  read_start(start, steps);
  const markov::Chain& graph = space.chain();
  for (std::size_t from = 0; from < space.size(); ++from) {
    if (space.is_stopped(from)) continue;
    Spread next = steps.step(space.positions(from), amount_per_time[from]);
    next.erase(space.positions(from));
    if (next.size() != graph.row_start[from + 1] - graph.row_start[from]) throw Inexact();
    for (std::size_t move = graph.row_start[from]; move < graph.row_start[from + 1]; ++move) {
      weight[move] = next[space.positions(graph.target[move])];
      if (weight[move] == 0) throw Inexact();
    }
  }
}

void RationalChain::read_start(const Start& start, RationalSteps& steps) {
  const statespace::Group& group = space.exploration().group;
  const statespace::Layout layout(model_, group.variables);
  const auto first = statespace::starting_states(model_, group, start.states, layout, limits_);
  Rational total;
  State state;
  for (std::size_t i = 0; i < first.size(); ++i) {
    layout.unpack(first[i], state);
    Rational chance = start.states.empty() ? 1 : rational_of(*start.chance(i));
    for (std::size_t entry = 0; start.states.empty() && entry < state.size(); ++entry)
      chance *= initial_chance(model_, group.variables[entry], state[entry]);
    Rational amount;
    for (const auto& [reached, share] : steps.settle(state, amount)) {
      const auto index = space.find(reached);
      if (!index) throw Inexact();
      initial[*index] += chance * share;
      total += chance * share;
    }
    amount_at_start += chance * amount;
  }
  if (total != 1) throw Inexact();
}

Rationals RationalChain::values_of(model::TermId term) const {
  model::ExactEvaluator<Rational> evaluator(*model_.terms, {&term, 1}, space.variables());
  Rationals values;
  for (std::size_t state = 0; state < space.size(); ++state) {
    evaluator.run(space.positions(state));
    values.push_back(evaluator.number(0));
  }
  return values;
}

Rationals RationalChain::weights_at(const Moment& moment) const {
  using Kind = measures::Horizon::Kind;
  const double t = moment.t.nearest;
  const bool total = moment.kind == Kind::UpTo;
  if (moment.kind == Kind::LongRun) return weight.empty() ? initial : solver().long_run(initial);
  if (std::isinf(t)) {
    const markov::DirectSolver<Rational> direct = solver();
    Rationals times = direct.passage(initial);
    for (std::size_t state = 0; state < times.size(); ++state) {
      if (!direct.transient()[state]) times[state] = -1;
    }
    return times;
  }
  if (model_.time == model::Time::Discrete) return after_periods(t, total);
  if (!weight.empty() && t > 0) throw Inexact();
  Rationals weights = initial;
  for (Rational& own : weights) own *= total ? rational_of(moment.t) : 1;
  return weights;
}

Rationals RationalChain::after_periods(double periods, bool total) const {
  constexpr double kMostPeriods = 10'000;
  if (periods > kMostPeriods) throw Inexact();
  Rationals chances = initial;
  Rationals sum(chances.size());
  for (int period = 0; period < periods; ++period) {
    const Rationals before = chances;
    for (std::size_t state = 0; total && state < sum.size(); ++state) sum[state] += before[state];
    for_each_move([&](std::size_t from, std::size_t to, const Rational& chance) {
      const Rational flow = before[from] * chance;
      chances[from] -= flow;
      chances[to] += flow;
    });
  }
  return total ? sum : chances;
}

Rational RationalChain::mean_at(const Moment& moment, const Rationals& values) const {
  const markov::SymbolicChain whole{space.chain(), weight, limits_};
  const std::optional<Rational> found =
      moment.kind == measures::Horizon::Kind::LongRun ? long_run_by_determinants(whole, values)
      : std::isinf(moment.t.nearest) ? total_by_determinants(whole, initial, values)
                                     : std::nullopt;
  if (found) return *found;
  const Rationals weights = weights_at(moment);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] == -1 && values[i] != 0) throw Inexact();
  }
  return dot(weights, values);
}

// The chance of arriving before a killing at that rate.
Rational RationalChain::passage_transform(const Rational& killing) const {
  Rational at_once;
  Rationals arriving(space.size());
  for (std::size_t state = 0; state < space.size(); ++state)
    at_once += space.is_stopped(state) ? initial[state] : 0;
  for_each_move([&](std::size_t from, std::size_t to, const Rational& own) {
    arriving[from] += space.is_stopped(to) ? own : 0;
  });
  const auto found =
      markov::total_by_determinants({space.chain(), weight, limits_}, initial, arriving, killing);
  return at_once + (found ? *found : dot(solver().passage(initial, killing), arriving));
}

// In continuous time A m_k = k m_(k-1). In discrete time T = 1 + T', so that
// A m_k = Σ_(j<k) C(k, j) (-1)^(k-j+1) m_j, from the expansion of (T - 1)^k.
Rationals RationalChain::passage_moments(int k) const {
  std::vector<bool> running(space.size());
  for (std::size_t state = 0; state < space.size(); ++state)
    running[state] = !space.is_stopped(state);
  std::vector<Rationals> moments{Rationals(space.size(), 1)};
  for (int order = 1; order <= k; ++order) {
    Rationals source(space.size());
    Rational coefficient = order;
    for (int j = order - 1; j >= (space.chain().discrete ? 0 : order - 1); --j) {
      for (std::size_t state = 0; state < source.size(); ++state)
        source[state] += coefficient * moments[j][state];
      coefficient = coefficient * -j / (order - j + 1);
    }
    moments.push_back(solver().total_cost(std::move(source), running, 0));
  }
  return moments.back();
}

}  // namespace relc::exact
