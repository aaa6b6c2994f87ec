#include "runtime/analysis/exact/exact_measures.h"

#include <algorithm>
#include <cmath>

#include "runtime/solvers/decision_diagrams/evaluation.h"

namespace relc::exact {
namespace {

using model::TermId;
using model::TermPool;
using HorizonKind = measures::Horizon::Kind;

Fraction weighted_sum(const Fractions& weights, const Fractions& values) {
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] < 0 && values[i] != 0) throw Inexact();
  }
  return dot(weights, values);
}

Fraction mean_by_diagram(measures::Analysis& analysis, TermId term, std::span<const int> groups,
                         const Moment& moment, const measures::Start& start) {
  std::vector<decision_diagrams::Factor> factors;
  std::vector<Fractions> chances;
  for (const int group : groups) {
    const ExactChain chain(analysis.model(), {analysis.groups()[group], start});
    decision_diagrams::Factor& factor =
        factors.emplace_back(decision_diagrams::Factor{chain.variables, {}});
    for (const model::State& state : chain.states)
      factor.states.insert(factor.states.end(), state.begin(), state.end());
    chances.push_back(weights_at(analysis.model(), chain, moment));
  }
  const decision_diagrams::TermDiagram built(analysis.model(), term, factors, analysis.limits());
  const decision_diagrams::ModularDiagram& diagram = built.diagram();
  constexpr double kMostNodesTimesFactors = 2e8;
  if (static_cast<double>(diagram.node_count() * factors.size()) > kMostNodesTimesFactors)
    throw Inexact();
  Fractions values;
  for (const double value : diagram.values) values.push_back(fraction_in(analysis.model(), value));
  return dot(decision_diagrams::module_chances<Fraction>(diagram, chances).back(), values);
}

bool combines_by_diagram(measures::Analysis& analysis, TermId term, std::span<const int> groups,
                         const Moment& moment, const measures::Start& start) {
  const auto is_periodic = [&](int group) {
    return analysis.group_process(group, start)->is_periodic();
  };
  // A diagram's values are doubles, which only whole numbers survive.
  return groups.size() > 1 && start.size() <= 1 && moment.kind != HorizonKind::UpTo &&
         analysis.terms()[term].range.whole &&
         std::none_of(groups.begin(), groups.end(), is_periodic);
}

Fraction mean_of_term(measures::Analysis& analysis, TermId term, const Moment& moment,
                      const measures::Start& start) {
  const std::vector<int> groups = analysis.groups_of(term);
  const model::Term node = analysis.terms()[term];
  if (groups.size() > 1 && (node.op == model::Op::Sum || node.op == model::Op::RoundLevel)) {
    Fraction sum = 0;
    for (const TermId operand : node.operands)
      sum += mean_of_term(analysis, operand, moment, start);
    return sum;
  }
  if (combines_by_diagram(analysis, term, groups, moment, start))
    return mean_by_diagram(analysis, term, groups, moment, start);
  const ExactChain chain = chain_for(analysis, term, start);
  return weighted_sum(weights_at(analysis.model(), chain, moment),
                      chain.values_of(analysis.model(), term));
}

}  // namespace

Fractions weights_at(const model::FlatModel& model, const ExactChain& chain, const Moment& moment) {
  if (moment.kind == HorizonKind::LongRun) return long_run(chain.moves, chain.initial);
  const bool total = moment.kind == HorizonKind::UpTo;
  if (std::isinf(moment.t)) {
    const Recurrence recurrence = recurrence_of(chain.moves);
    Fractions times = passage(chain.moves, recurrence.is_transient, chain.initial);
    for (std::size_t state = 0; state < times.size(); ++state) {
      if (!recurrence.is_transient[state]) times[state] = -1;
    }
    return times;
  }
  if (model.time == model::Time::Discrete)
    return after_periods(chain.moves, chain.initial, moment.t, total);
  const bool moves = std::any_of(chain.moves.begin(), chain.moves.end(),
                                 [](const auto& row) { return !row.empty(); });
  if (moves && moment.t > 0) throw Inexact();
  Fractions weights = chain.initial;
  for (Fraction& weight : weights) weight *= total ? fraction_in(model, moment.t) : 1;
  return weights;
}

ExactChain chain_for(measures::Analysis& analysis, TermId term, const measures::Start& start,
                     TermId stop) {
  return {analysis.model(), {analysis.groups().joined(analysis.groups_of(term)), start, stop}};
}

Fraction mean(measures::Analysis& analysis, TermId term, const Moment& moment,
              const measures::Start& start, const std::vector<TermId>& amounts) {
  Fraction sum = mean_of_term(analysis, term, moment, start);
  for (std::size_t group = 0; !amounts.empty() && group < analysis.groups().size(); ++group) {
    const std::vector<int>& events = analysis.groups()[group].events;
    if (std::all_of(events.begin(), events.end(),
                    [&](int event) { return amounts[event] == TermPool::kZero; }))
      continue;
    const ExactChain chain(analysis.model(), {analysis.groups()[group], start}, amounts);
    sum += weighted_sum(weights_at(analysis.model(), chain, moment), chain.amount_per_time);
    if (moment.kind == HorizonKind::UpTo) sum += chain.amount_at_start;
  }
  return sum;
}

Fraction survival(measures::Analysis& analysis, TermId works, const Moment& moment,
                  const measures::Start& start) {
  if (analysis.model().time == model::Time::Static) return mean(analysis, works, moment, start);
  const ExactChain chain =
      chain_for(analysis, works, start, analysis.terms().make(model::Op::Not, {works}));
  return weighted_sum(weights_at(analysis.model(), chain, moment),
                      chain.values_of(analysis.model(), works));
}

Fraction failure_frequency(measures::Analysis& analysis, TermId works, const Moment& moment,
                           const measures::Start& start) {
  const ExactChain chain = chain_for(analysis, works, start);
  const Fractions working = chain.values_of(analysis.model(), works);
  Fractions failing(working.size());
  for (std::size_t state = 0; state < working.size(); ++state) {
    for (const auto& [to, weight] : chain.moves[state])
      failing[state] += working[state] * (1 - working[to]) * weight;
  }
  return weighted_sum(weights_at(analysis.model(), chain, moment), failing);
}

// In continuous time A m_k = k m_(k-1). In discrete time T = 1 + T', so that
// A m_k = Σ_(j<k) C(k, j) (-1)^(k-j+1) m_j, from the expansion of (T - 1)^k.
Fraction passage_moment(const ExactChain& chain, const Fractions& running, int k, bool discrete) {
  std::vector<bool> inside;
  for (const Fraction& truth : running) inside.push_back(truth != 0);
  std::vector<Fractions> moments{running};
  for (int order = 1; order <= k; ++order) {
    Fractions source(running.size());
    Fraction coefficient = order;
    for (int j = order - 1; j >= (discrete ? 0 : order - 1); --j) {
      for (std::size_t state = 0; state < source.size(); ++state)
        source[state] += coefficient * moments[j][state];
      coefficient = -coefficient * j / (order - j + 1);
    }
    moments.push_back(solve_onward(chain.moves, inside, std::move(source)));
  }
  return dot(chain.initial, moments.back());
}

mpz_class common_denominator(measures::Analysis& analysis, std::span<const int> groups,
                             const Moment& moment) {
  mpz_class product = 1;
  for (const int group : groups) {
    mpz_class own = 1;
    const ExactChain chain(analysis.model(), {analysis.groups()[group]});
    for (const Fraction& chance : weights_at(analysis.model(), chain, moment))
      own = lcm(own, chance.get_den());
    product *= own;
  }
  return product;
}

}  // namespace relc::exact
