#include "runtime/analysis/exact/exact_importances.h"

#include "runtime/analysis/importance/plain_variables.h"
#include "runtime/solvers/non_markov/clock_variables.h"

namespace relc::exact {

using model::StatePosition;

PartChances part_chances(const Question& question) {
  const measures::Analysis& analysis = question.analysis;
  const model::FlatModel& model = analysis.model();
  PartChances chances(model.visible_count());
  for (const int group : analysis.groups().all()) {
    const std::vector<int>& variables = analysis.groups()[group].variables;
    if (question.moment.kind == measures::Horizon::Kind::LongRun &&
        non_markov::has_event(model, analysis.groups()[group], model::Timing::Kind::Calendar))
      throw Inexact();
    const auto [states, weights] = state_chances(question, {{group}});
    for (std::size_t i = 0; i < variables.size() && variables[i] < std::ssize(chances); ++i) {
      Rationals& own = chances[variables[i]];
      own.resize(model.variables[variables[i]].order->size());
      for (std::size_t state = 0; state < weights.size(); ++state)
        own[states[state][i]] += weights[state];
    }
  }
  return chances;
}

PartEffects::PartEffects(importance::Study& study, model::TermId term, PartChances chances)
    : function_(study.function(term)),
      orders_(importance::orders_by_effect(study, *function_)),
      chances_(std::move(chances)) {}

Rational PartEffects::given(int part, StatePosition state) {
  Rationals certain(chances_[part].size());
  certain[state] = 1;
  std::swap(chances_[part], certain);
  Rational found = mean();
  std::swap(chances_[part], certain);
  return found;
}

StatePosition PartEffects::extreme(int part, bool best) {
  const model::Order& order = *orders_[part];
  if (const auto only = best ? order.best() : order.worst()) return *only;
  const auto states = importance::extreme_states(order, std::vector(order.size(), true), best);
  return *std::max_element(states.begin(), states.end(), [&](StatePosition a, StatePosition b) {
    return best ? given(part, a) < given(part, b) : given(part, b) < given(part, a);
  });
}

Rational PartEffects::chance_up_to(int part, StatePosition limit) const {
  Rational sum;
  for (StatePosition state = 0; state < orders_[part]->size(); ++state) {
    if (orders_[part]->at_most(state, limit)) sum += chances_[part][state];
  }
  return sum;
}

model::TermId is_at_most(const importance::Study& study, int part, const model::Order& order,
                         StatePosition limit) {
  std::vector<bool> marked(order.size());
  for (StatePosition state = 0; state < order.size(); ++state)
    marked[state] = order.at_most(state, limit);
  return importance::is_among(study, part, marked);
}

Rational chance_of_holding(importance::Study& study, const std::vector<model::State>& cuts,
                           const PartChances& chances, int part,
                           std::optional<StatePosition> state) {
  std::vector<model::TermId> any;
  for (const model::State& cut : cuts) {
    if (state ? cut[part] != *state : cut[part] == study.order(part).best()) continue;
    std::vector<model::TermId> all;
    for (int other = 0; other < study.part_count(); ++other) {
      if (cut[other] != study.order(other).best())
        all.push_back(is_at_most(study, other, study.order(other), cut[other]));
    }
    any.push_back(study.terms().make(model::Op::And, std::move(all)));
  }
  const model::TermId holds = study.terms().make(model::Op::Or, std::move(any));
  return mean_by_diagram(study.function(holds)->diagram().whole(), chances);
}

Rational only_multiple_near(double value, double error, const PartChances& chances) {
  constexpr double kMargin = 1e-2;
  mpz_class denominator = 1;
  for (const Rationals& part : chances) {
    mpz_class own = 1;
    for (const Rational& chance : part) own = lcm(own, chance.fraction().get_den());
    denominator *= own;
  }
  if (mpz_sizeinbase(denominator.get_mpz_t(), 2) > 1000) throw Inexact();
  const double steps = value * denominator.get_d();
  const double doubt = (error + 1e-15 * std::abs(value)) * denominator.get_d();
  if (!(doubt < kMargin) || std::abs(steps - std::round(steps)) > kMargin) throw Inexact();
  return Rational(std::round(steps)) / Fraction(denominator);
}

}  // namespace relc::exact
