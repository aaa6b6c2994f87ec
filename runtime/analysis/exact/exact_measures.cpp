#include "runtime/analysis/exact/exact_measures.h"

#include <algorithm>

#include "runtime/analysis/exact/evolution.h"
#include "runtime/analysis/exact/linearised.h"
#include "runtime/analysis/measures/plan.h"
#include "runtime/analysis/measures/state_projection.h"
#include "runtime/analysis/measures/thresholds.h"
#include "runtime/solvers/non_markov/clock_variables.h"
#include "runtime/support/algebra/elementary.h"
#include "runtime/support/base/numbers.h"

namespace relc::exact {
namespace {

using measures::Measure;
using measures::Piece;
using measures::Step;
using model::Op;
using model::TermId;
using HorizonKind = measures::Horizon::Kind;

template <class Number>
constexpr bool kIsRational = std::is_same_v<Number, Rational>;

// `follow` of the first step of the plan that is past any lumping, and of the question there.
template <class Follow>
auto by_plan(const Question& question, Measure measure, TermId term,
             const std::vector<TermId>& amounts, const Follow& follow) {
  const measures::Plan plan =
      plan_for(question.analysis,
               {measure, term, question.moment.horizon(), {question.start.states}, amounts});
  if (plan.root.refusal) plan.root.refusal->raise();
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

// `use` of the one chain of all that `term` reads, and of what stands for the term in it.
template <class Use>
auto on_joint_chain(const Question& asked, TermId term, bool stops, const Use& use) {
  return by_plan(
      asked, Measure::Passage, term, {}, [&](const Question& question, const Step& root) {
        const Step& step = step_of_kind(root, Step::Kind::Law);
        const TermId stop =
            stops ? question.analysis.terms().make(Op::Not, {step.term}) : model::TermPool::kZero;
        return use(question, Piece{step.whole.groups, stop}, step.term);
      });
}

// The value has not needed this chain, so its derivatives had better come from differences.
template <class Number>
void refuse_large_product(const Question& question, const Piece& piece) {
  const measures::Analysis& analysis = question.analysis;
  if (!kIsRational<Number> && piece.groups.size() > 1 &&
      measures::potential_size(analysis.model(), analysis.groups().joined(piece.groups)) >
          measures::kThresholds.joint_states_for_adjoint)
    throw Inexact();
}

template <class Number>
Number joint_mean(const Question& asked, TermId term, bool stops) {
  return on_joint_chain(asked, term, stops,
                        [](const Question& question, const Piece& piece, TermId own) {
                          refuse_large_product<Number>(question, piece);
                          return Leaves<Number>::mean(question, {&piece, 1}, own);
                        });
}

template <class Number>
Number combined(const Question& question, const Step& step) {
  measures::Analysis& analysis = question.analysis;
  const auto is_periodic = [&](int group) {
    return analysis.model().time == model::Time::Discrete &&
           analysis.group_process(group, question.start.states)->is_periodic();
  };
  const HorizonKind kind = question.moment.kind;
  // A total is no product, but for an integral in closed form. A diagram's values are doubles,
  // which only whole numbers survive.
  const bool needs_joint =
      (kind == HorizonKind::UpTo && !(kIsRational<Number> && evolves(question, step.pieces))) ||
      !analysis.terms()[step.term].range.whole ||
      (kind == HorizonKind::LongRun && std::ranges::count_if(step.whole.groups, is_periodic) > 1);
  if (step.pieces.empty() || (step.pieces.size() > 1 && needs_joint))
    return joint_mean<Number>(question, step.term, step.whole.stops());
  return Leaves<Number>::mean(question, step.pieces, step.term);
}

// The weights of the plan's summands are doubles, and it keeps those together that would cancel,
// which fractions need not fear. Nothing if the term is not linear in others.
template <class Number>
std::optional<Number> by_linearity(const Question& question, TermId term) {
  const model::TermPool& pool = question.analysis.terms();
  const model::Term node = pool[term];
  if (question.analysis.groups_of(term).size() < 2) return std::nullopt;
  const bool is_sum = node.op == Op::Sum || node.op == Op::RoundLevel;
  const bool is_scaled = node.op == Op::Product && node.operands.size() == 2 &&
                         (pool.is_constant(node.operands[0]) || pool.is_constant(node.operands[1]));
  const bool is_divided = node.op == Op::Divide && pool.is_constant(node.operands[1]);
  if (!is_sum && !is_scaled && !is_divided) return std::nullopt;
  Number result = is_sum ? 0 : 1;
  for (const TermId operand : node.operands) {
    const Number own = pool.is_constant(operand) && !is_sum
                           ? Leaves<Number>::constant(pool.exact(operand))
                           : mean<Number>(question, operand);
    if (is_sum) result += own;
    if (!is_sum) result = is_divided && operand == node.operands[1] ? result / own : result * own;
  }
  return result;
}

template <class Number>
Number value_of(const Question& question, const Step& step) {
  Number sum;
  switch (step.kind) {
    case Step::Kind::Sum: {
      const std::optional<Number> linear = by_linearity<Number>(question, step.term);
      for (const Step& part : step.steps) {
        if (!linear || part.kind == Step::Kind::Count)
          sum += part.weight * value_of<Number>(question, part);
      }
      return sum + linear.value_or(0);
    }
    case Step::Kind::Mixture:
      for (std::size_t i = 0; i < step.steps.size(); ++i) {
        const Start one{{{question.start.states[i].first, 1.0}}};
        sum += Leaves<Number>::constant(question.start.chance(i)) *
               value_of<Number>({question.analysis, one, question.moment}, step.steps[i]);
      }
      return sum;
    case Step::Kind::Count:
      for (const Piece& piece : step.pieces)
        sum += Leaves<Number>::amounts(question, piece, step.amounts);
      return sum;
    default:
      return combined<Number>(question, step_of_kind(step, Step::Kind::Combine));
  }
}

template <class Use>
Rational on_passage_chain(const Question& asked, TermId running, const Use& use) {
  return on_joint_chain(asked, running, true,
                        [&](const Question& question, const Piece& piece, TermId) {
                          const measures::Analysis& analysis = question.analysis;
                          return use(RationalChain(analysis.model(), analysis.limits(),
                                                   analysis.groups().joined(piece.groups),
                                                   question.start, piece.stop));
                        });
}

}  // namespace

template <class Number>
Number mean(const Question& question, TermId term, const std::vector<TermId>& amounts) {
  return by_plan(question, Measure::Mean, term, amounts, value_of<Number>);
}

template <class Number>
Number survival(const Question& question, TermId works) {
  const measures::Analysis& analysis = question.analysis;
  if (analysis.model().time == model::Time::Static) return mean<Number>(question, works);
  const bool has_laws =
      non_markov::has_event(analysis.model(), analysis.groups().joined(analysis.groups_of(works)),
                            model::Timing::Kind::After);
  if (kIsRational<Number> && question.moment.kind != HorizonKind::At && !has_laws)
    return joint_mean<Number>(question, works, true);
  return by_plan(question, Measure::Survival, works, {}, value_of<Number>);
}

template <class Number>
Number failure_frequency(const Question& question, TermId works) {
  return on_joint_chain(question, works, false,
                        [](const Question& lumped, const Piece& piece, TermId own) {
                          refuse_large_product<Number>(lumped, piece);
                          return Leaves<Number>::failures(lumped, piece, own);
                        });
}

template <>
Rational time_per_failure(const Question& question, TermId works, bool side) {
  return mean(question, side ? works : question.analysis.terms().make(Op::Not, {works})) /
         failure_frequency(question, works);
}

// As one reward, so that one adjoint serves.
template <>
Linearised time_per_failure(const Question& question, TermId works, bool side) {
  return on_joint_chain(question, works, false,
                        [&](const Question& lumped, const Piece& piece, TermId own) {
                          refuse_large_product<Linearised>(lumped, piece);
                          return Leaves<Linearised>::failures(lumped, piece, own, side);
                        });
}

template Rational mean(const Question&, TermId, const std::vector<TermId>&);
template Linearised mean(const Question&, TermId, const std::vector<TermId>&);
template Rational survival(const Question&, TermId);
template Linearised survival(const Question&, TermId);
template Rational failure_frequency(const Question&, TermId);
template Linearised failure_frequency(const Question&, TermId);

Rational passage_moment(const Question& question, TermId running, int k) {
  if (k == 1 && ClosedForms::are_wanted())
    return survival({question.analysis, question.start, {HorizonKind::UpTo, {kInfinity}}}, running);
  return on_passage_chain(question, running, [&](const RationalChain& chain) {
    return dot(chain.initial, chain.passage_moments(k));
  });
}

Rational passage_transform(const Question& question, TermId running, const Rational& s) {
  return on_passage_chain(question, running, [&](const RationalChain& chain) {
    return chain.passage_transform(chain.space.chain().discrete ? algebra::exp(s) - 1 : s);
  });
}

}  // namespace relc::exact
