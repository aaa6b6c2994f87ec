#include "runtime/analysis/measures/first_failure.h"

#include <algorithm>
#include <set>

#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/thresholds.h"
#include "runtime/analysis/measures/trend.h"
#include "runtime/support/base/disjoint_sets.h"

namespace relc::measures {
namespace {

using model::Op;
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
  double states = 1;
  for (const int variable : group.variables) {
    const model::Order& order = *model.variables[variable].order;
    if (!order.is_clock()) states *= std::max(1, order.size());
  }
  return states <= kThresholds.states_tried_for_wear;
}

// Whether the condition cannot come back in these groups once it has failed.
bool fails_for_good(Analysis& analysis, const std::vector<int>& groups, TermId condition,
                    const Start& start) {
  const statespace::Groups& all = analysis.groups();
  const auto moves = [&](int variable) { return !all[all.group_of(variable)].events.empty(); };
  const bool one_that_moves = groups.size() == 1 && !all[groups[0]].events.empty();
  if (one_that_moves || !falls_with_wear(analysis.model(), condition, moves)) return false;
  return std::ranges::all_of(groups, [&](int group) {
    if (!all[group].events.empty() && !may_only_wear(analysis.model(), all[group])) return false;
    // What has no method may still have one until the first failure.
    const auto only_wears = [&] { return analysis.group_process(group, start)->only_wears(); };
    return attempt<Unsolvable>(analysis.limits(), only_wears).value_or(false);
  });
}

}  // namespace

std::vector<Piece> pieces_until_failure(Analysis& analysis, TermId works, const Start& start) {
  std::vector<Piece> pieces;
  if (analysis.model().events.empty() && !analysis.terms()[works].range.may_fault) {
    for (const int group : analysis.groups_of(works)) pieces.push_back({{group}});
    return pieces;
  }
  for (const TermId condition : independent_conditions(analysis, works)) {
    std::vector<int> groups = analysis.groups_of(condition);
    if (groups.empty() || fails_for_good(analysis, groups, condition, start)) {
      for (const int group : groups) pieces.push_back({{group}});
    } else {
      pieces.push_back({std::move(groups), analysis.terms().make(Op::Not, {condition})});
    }
  }
  return pieces;
}

FirstFailure explore_until_failure(Analysis& analysis, TermId works, const Start& start) {
  const Piece whole{analysis.groups_of(works), analysis.terms().make(Op::Not, {works})};
  return {independent_pieces(analysis, pieces_until_failure(analysis, works, start), whole, start),
          works};
}

Solved<std::vector<Mean>> first_failure(Analysis& analysis, TermId works, Side side,
                                        const Horizon& horizon, const Question& question) {
  const Measure measure = side == Side::Survival ? Measure::Survival : Measure::Failure;
  return means(plan_for(analysis, {measure, works, horizon, question}));
}

}  // namespace relc::measures
