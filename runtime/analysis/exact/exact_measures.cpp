#include "runtime/analysis/exact/exact_measures.h"

#include <algorithm>

#include "runtime/analysis/measures/plan.h"
#include "runtime/solvers/decision_diagrams/evaluation.h"

namespace relc::exact {
namespace {

using measures::Measure;
using measures::Step;
using model::Op;
using model::TermId;
using HorizonKind = measures::Horizon::Kind;

// `follow` of the first step of the plan that is past any lumping, and of the question there.
template <class Follow>
Rational by_plan(const Question& question, Measure measure, TermId term,
                 const std::vector<TermId>& amounts, const Follow& follow) {
  measures::Horizon horizon{question.moment.kind};
  if (horizon.kind != HorizonKind::LongRun) horizon.times = {question.moment.t.nearest};
  const measures::Plan plan =
      plan_for(question.analysis, {measure, term, horizon, {question.start.states}, amounts});
  if (plan.root.kind != Step::Kind::Lump) return follow(question, plan.root);
  return follow(Question{plan.root.inner->analysis, {}, question.moment}, plan.root.inner->root);
}

// The step itself, or one of the alternatives that it offers.
const Step& step_of_kind(const Step& step, Step::Kind kind) {
  if (step.kind == kind) return step;
  const auto found = std::ranges::find(step.steps, kind, &Step::kind);
  if (step.kind != Step::Kind::FirstOf || found == step.steps.end()) throw Inexact();
  return *found;
}

RationalChain chain_of(const Question& question, const measures::Piece& piece,
                       std::span<const TermId> amounts = {}) {
  const measures::Analysis& analysis = question.analysis;
  return {analysis.model(), analysis.limits(), analysis.groups().joined(piece.groups),
          question.start,   piece.stop,        amounts};
}

// `use` of the one chain of all that `term` reads, and of what stands for the term in it.
template <class Use>
Rational on_joint_chain(const Question& asked, TermId term, bool stops, const Use& use) {
  return by_plan(
      asked, Measure::Passage, term, {}, [&](const Question& question, const Step& root) {
        const Step& step = step_of_kind(root, Step::Kind::Law);
        const TermId stop =
            stops ? question.analysis.terms().make(Op::Not, {step.term}) : model::TermPool::kZero;
        return use(chain_of(question, {step.whole.groups, stop}), step.term);
      });
}

Rational joint_mean(const Question& question, TermId term, bool stops) {
  return on_joint_chain(question, term, stops, [&](const RationalChain& chain, TermId own) {
    return chain.mean_at(question.moment, chain.values_of(own));
  });
}

Rational combined(const Question& question, const Step& step) {
  measures::Analysis& analysis = question.analysis;
  const auto is_periodic = [&](int group) {
    return analysis.group_process(group, question.start.states)->is_periodic();
  };
  const HorizonKind kind = question.moment.kind;
  // A total is no product, and a diagram's values are doubles, which only whole numbers survive.
  if (step.pieces.size() < 2 || kind == HorizonKind::UpTo ||
      !analysis.terms()[step.term].range.whole ||
      (kind == HorizonKind::LongRun && std::ranges::count_if(step.whole.groups, is_periodic) > 1))
    return joint_mean(question, step.term, step.whole.stops());
  std::vector<decision_diagrams::Factor> factors;
  std::vector<Rationals> chances;
  for (const measures::Piece& piece : step.pieces) {
    const RationalChain chain = chain_of(question, piece);
    auto& states = factors.emplace_back(decision_diagrams::Factor{chain.space.variables()}).states;
    for (std::size_t state = 0; state < chain.space.size(); ++state)
      std::ranges::copy(chain.space.positions(state), std::back_inserter(states));
    chances.push_back(chain.weights_at(question.moment));
  }
  const decision_diagrams::TermDiagram built(analysis.model(), step.term, factors,
                                             analysis.limits());
  return mean_by_diagram(built.diagram(), chances);
}

// The weights of the plan's summands are doubles, and it keeps those together that would cancel,
// which fractions need not fear. Nothing if the term is not linear in others.
std::optional<Rational> by_linearity(const Question& question, TermId term) {
  const model::TermPool& pool = question.analysis.terms();
  const model::Term node = pool[term];
  if (question.analysis.groups_of(term).size() < 2) return std::nullopt;
  const bool is_sum = node.op == Op::Sum || node.op == Op::RoundLevel;
  const bool is_scaled = node.op == Op::Product && node.operands.size() == 2 &&
                         (pool.is_constant(node.operands[0]) || pool.is_constant(node.operands[1]));
  const bool is_divided = node.op == Op::Divide && pool.is_constant(node.operands[1]);
  if (!is_sum && !is_scaled && !is_divided) return std::nullopt;
  Rational result = is_sum ? 0 : 1;
  for (const TermId operand : node.operands) {
    const Rational own = pool.is_constant(operand) && !is_sum ? rational_of(*pool.exact(operand))
                                                              : mean(question, operand);
    if (is_sum) result += own;
    if (!is_sum) result *= is_divided && operand == node.operands[1] ? 1 / own : own;
  }
  return result;
}

Rational value_of(const Question& question, const Step& step) {
  Rational sum;
  switch (step.kind) {
    case Step::Kind::Sum: {
      const std::optional<Rational> linear = by_linearity(question, step.term);
      for (const Step& part : step.steps) {
        if (!linear || part.kind == Step::Kind::Count)
          sum += part.weight * value_of(question, part);
      }
      return sum + linear.value_or(0);
    }
    case Step::Kind::Mixture:
      for (std::size_t i = 0; i < step.steps.size(); ++i) {
        const Start one{{{question.start.states[i].first, 1.0}}};
        sum += question.start.chance(i) *
               value_of({question.analysis, one, question.moment}, step.steps[i]);
      }
      return sum;
    case Step::Kind::Count:
      for (const measures::Piece& piece : step.pieces) {
        const RationalChain chain = chain_of(question, piece, step.amounts);
        sum += chain.mean_at(question.moment, chain.amount_per_time);
        if (question.moment.kind == HorizonKind::UpTo) sum += chain.amount_at_start;
      }
      return sum;
    default:
      return combined(question, step_of_kind(step, Step::Kind::Combine));
  }
}

}  // namespace

Rational mean(const Question& question, TermId term, const std::vector<TermId>& amounts) {
  return by_plan(question, Measure::Mean, term, amounts, value_of);
}

Rational survival(const Question& question, TermId works) {
  if (question.analysis.model().time == model::Time::Static) return mean(question, works);
  if (question.moment.kind != HorizonKind::At) return joint_mean(question, works, true);
  return by_plan(question, Measure::Survival, works, {}, value_of);
}

Rational failure_frequency(const Question& question, TermId works) {
  return on_joint_chain(question, works, false, [&](const RationalChain& chain, TermId own) {
    const Rationals working = chain.values_of(own);
    Rationals failing(working.size());
    chain.for_each_move([&](std::size_t from, std::size_t to, const Rational& weight) {
      if (working[to] < working[from]) failing[from] += weight;
    });
    return chain.mean_at(question.moment, failing);
  });
}

Rational passage_moment(const Question& question, TermId running, int k) {
  return on_joint_chain(question, running, true, [&](const RationalChain& chain, TermId) {
    return dot(chain.initial, chain.passage_moments(k));
  });
}

Rational mean_by_diagram(const decision_diagrams::ModularDiagram& diagram,
                         std::span<const Rationals> chances) {
  Rationals values;
  for (const double value : diagram.values)
    values.push_back(rational_of(model::exact_number(value)));
  return dot(decision_diagrams::module_chances<Rational>(diagram, chances).back(), values);
}

}  // namespace relc::exact
