#include "runtime/analysis/measures/first_failure.h"

#include <algorithm>
#include <set>

#include "runtime/analysis/measures/continuous_parts.h"
#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/lumped.h"
#include "runtime/analysis/measures/trend.h"
#include "runtime/analysis/measures/vast_chains.h"
#include "runtime/support/base/disjoint_sets.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::measures {
namespace {

using model::Op;
using model::TermId;
using model::TermPool;

// The conditions of which a conjunction is made, or none for any other.
std::vector<TermId> direct_conjuncts(TermPool& pool, TermId condition) {
  const model::Term term = pool[condition];
  if (term.op == Op::And ||
      (term.op == Op::Min && std::all_of(term.operands.begin(), term.operands.end(),
                                         [&](TermId id) { return pool[id].range.is_truth(); }))) {
    return term.operands;
  }
  const bool negation = term.op == Op::Not;
  const bool threshold =
      (term.op == Op::Less || term.op == Op::LessEqual) && pool.is_constant(term.operands[0]);
  if (!negation && !threshold) return {};
  const model::Term inner = pool[term.operands.back()];
  const bool splits = negation ? inner.op == Op::Or
                               : inner.op == Op::Min || inner.op == Op::RoundLevel ||
                                     (inner.op == Op::And && pool[condition].range.low < 1);
  std::vector<TermId> conjuncts;
  for (std::size_t i = 0; splits && i < inner.operands.size(); ++i) {
    conjuncts.push_back(negation ? pool.make(Op::Not, {inner.operands[i]})
                                 : pool.make(term.op, {term.operands[0], inner.operands[i]}));
  }
  return conjuncts;
}

std::vector<TermId> conjuncts_of(TermPool& pool, TermId condition) {
  // A fault in one conjunct may be one that another rules out.
  if (pool[condition].range.may_fault) return {condition};
  std::vector<TermId> conjuncts;
  std::set<TermId> seen;
  for (std::vector<TermId> open{condition}; !open.empty();) {
    const TermId next = open.back();
    open.pop_back();
    if (!seen.insert(next).second) continue;
    const std::vector<TermId> inner = direct_conjuncts(pool, next);
    if (inner.empty()) conjuncts.push_back(next);
    open.insert(open.end(), inner.begin(), inner.end());
  }
  return conjuncts;
}

}  // namespace

// Conjuncts that share a group are joined again.
std::vector<TermId> independent_conditions(Analysis& analysis, TermId works) {
  const std::vector<TermId> conjuncts = conjuncts_of(analysis.terms(), works);
  DisjointSets linked(analysis.groups().size() + conjuncts.size());
  for (std::size_t i = 0; i < conjuncts.size(); ++i) {
    for (const int group : analysis.groups_of(conjuncts[i]))
      linked.join(i, conjuncts.size() + group);
  }
  std::map<std::size_t, std::vector<TermId>> by_leader;
  for (std::size_t i = 0; i < conjuncts.size(); ++i)
    by_leader[linked.leader(i)].push_back(conjuncts[i]);
  // A conjunct may have turned out constant, but `works` still needs the parts that it read.
  const auto variables_of = [&](std::span<const TermId> terms) {
    return model::variables_of(analysis.terms(), terms);
  };
  if (by_leader.size() == 1 || variables_of(conjuncts) != variables_of({&works, 1})) return {works};
  std::vector<TermId> conditions;
  conditions.reserve(by_leader.size());
  for (auto& [leader, members] : by_leader)
    conditions.push_back(analysis.terms().make(Op::And, std::move(members)));
  return conditions;
}

namespace {

// Whether a group that need not be large is worth solving alone, to see if it only wears.
bool may_only_wear(const model::FlatModel& model, const statespace::Group& group) {
  constexpr double kMostStatesTried = 1e5;
  double states = 1;
  for (const int variable : group.variables) {
    const model::Order& order = *model.variables[variable].order;
    if (!order.is_clock()) states *= std::max(1, order.size());
  }
  return states <= kMostStatesTried;
}

// The groups' own processes, if the condition cannot come back in them once it has failed.
std::vector<ProcessPtr> wearing_processes(Analysis& analysis, const std::vector<int>& groups,
                                          TermId condition, const Start& start) {
  const statespace::Groups& all = analysis.groups();
  const auto moves = [&](int variable) { return !all[all.group_of(variable)].events.empty(); };
  const bool one_that_moves = groups.size() == 1 && !all[groups[0]].events.empty();
  if (one_that_moves || !falls_with_wear(analysis.model(), condition, moves)) return {};
  std::vector<ProcessPtr> processes;
  for (const int group : groups) {
    if (!all[group].events.empty() && !may_only_wear(analysis.model(), all[group])) return {};
    try {
      processes.push_back(analysis.group_process(group, start));
    } catch (const Unsolvable&) {
      return {};  // until the first failure it may still be solved
    }
    if (!processes.back()->only_wears()) return {};
  }
  return processes;
}

Solved<std::vector<Mean>> first_failure_over_levels(Analysis& analysis, TermId works, Side side,
                                                    const Horizon& horizon,
                                                    const Question& question) {
  if (const std::optional<Cells> cells = cells_for(analysis, works)) {
    Solved<std::vector<Mean>> solved;
    cells->analysis->with_growth(
        [&] { solved = first_failure(*cells->analysis, cells->term, side, horizon, question); });
    solved.method.include(cells->method);
    return solved;
  }
  const statespace::Groups& all = analysis.groups();
  const auto moves = [&](int variable) { return !all[all.group_of(variable)].events.empty(); };
  const auto only_wears = [&](int group) {
    return all[group].events.empty() || analysis.group_process(group, {})->only_wears();
  };
  if (!falls_with_wear(analysis.model(), works, moves) ||
      !std::ranges::all_of(analysis.groups_of(works), only_wears)) {
    throw Unsolvable(
        "no numerical method fits this question: a first failure with repairs, where the level is "
        "a smooth function of continuous parts",
        "`discretize(model, n)` rounds each continuous part to n steps");
  }
  return expectation(analysis,
                     side == Side::Survival ? works : analysis.terms().make(Op::Not, {works}),
                     horizon, question);
}

}  // namespace

std::vector<std::vector<int>> chains_until_failure(Analysis& analysis, TermId works,
                                                   const Start& start) {
  std::vector<std::vector<int>> chains;
  for (const TermId condition : independent_conditions(analysis, works)) {
    std::vector<int> groups = analysis.groups_of(condition);
    if (!groups.empty() && wearing_processes(analysis, groups, condition, start).empty())
      chains.push_back(std::move(groups));
  }
  return chains;
}

FirstFailure plan_first_failure(Analysis& analysis, TermId works, const Start& start) {
  TermPool& pool = analysis.terms();
  const auto stopped_at_failure = [&](const std::vector<int>& groups, TermId condition) {
    return statespace::Exploration{analysis.groups().joined(groups), start,
                                   pool.make(Op::Not, {condition}), true};
  };
  FirstFailure plan{{{}, stopped_at_failure(analysis.groups_of(works), works)}, works};
  for (const TermId condition : independent_conditions(analysis, works)) {
    const std::vector<int> groups = analysis.groups_of(condition);
    if (groups.empty()) continue;
    std::vector<ProcessPtr> processes = wearing_processes(analysis, groups, condition, start);
    if (processes.empty()) processes = {analysis.process(stopped_at_failure(groups, condition))};
    plan.parts.processes.insert(plan.parts.processes.end(), processes.begin(), processes.end());
  }
  return plan;
}

Solved<std::vector<Mean>> first_failure(Analysis& analysis, TermId works, Side side,
                                        const Horizon& horizon, const Question& question) {
  if (rests_on_levels(analysis, works))
    return first_failure_over_levels(analysis, works, side, horizon, question);
  if (const auto counted = lumped(analysis, works, question.from, Joining::UntilFailure)) {
    return after_lumping(counted->answer(question, [&](const Question& same) {
      return first_failure(*counted->analysis, counted->term, side, horizon, same);
    }));
  }
  const TermId fails = analysis.terms().make(Op::Not, {works});
  const TermId asked = side == Side::Survival ? works : fails;
  Solved<std::vector<Mean>> sum{std::vector<Mean>(horizon.size()), {"", 0, 0, ErrorKind::Bound}};
  for_each_start(
      question, analysis.groups_of(works).size() <= 1, [&](const Start& start, double chance) {
        const std::vector<int> groups = analysis.groups_of(works);
        if (chains_until_failure(analysis, works, start) == std::vector<std::vector<int>>{groups}) {
          if (const auto likely = mean_on_large_chain(
                  analysis, {analysis.groups().joined(groups), start, fails, true}, asked, horizon,
                  question.tolerance))
            return add_weighted(sum, chance, *likely);
        }
        FirstFailure plan = plan_first_failure(analysis, works, start);
        const auto& processes = plan.parts.processes;
        if (horizon.kind == Horizon::Kind::LongRun && processes.size() > 1 &&
            std::count_if(processes.begin(), processes.end(),
                          [](const auto& one) { return one->is_periodic(); }) > 1) {
          plan.parts.processes = {analysis.process(plan.parts.joint)};
        }
        add_weighted(sum, chance,
                     mean_over(analysis, plan.parts, asked, horizon, question.tolerance));
      });
  return sum;
}

}  // namespace relc::measures
