#include "runtime/analysis/measures/expectation.h"

#include <algorithm>

#include "runtime/analysis/measures/continuous_parts.h"
#include "runtime/analysis/measures/lumped.h"
#include "runtime/analysis/measures/timed_process.h"
#include "runtime/analysis/measures/vast_chains.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::measures {
namespace {

using model::Op;
using model::TermId;
using model::TermPool;

// A mean is linear, so a sum over many parts needs no diagram of all its possible totals.
std::map<TermId, double> summands_of(const TermPool& pool, TermId term) {
  std::map<TermId, double> open{{term, 1.0}};
  std::map<TermId, double> summands;
  while (!open.empty()) {
    // Operands have smaller ids, so each term is met once, with its whole weight.
    const auto [id, weight] = *open.rbegin();
    open.erase(id);
    const model::Term& node = pool[id];
    const bool scaled = node.op == Op::Product && node.operands.size() == 2;
    if (node.op == Op::Sum || node.op == Op::RoundLevel) {
      for (const TermId operand : node.operands) open[operand] += weight;
    } else if (scaled && pool.is_constant(node.operands[0])) {
      open[node.operands[1]] += weight * pool[node.operands[0]].value;
    } else if ((scaled || node.op == Op::Divide) && pool.is_constant(node.operands[1]) &&
               pool[node.operands[1]].value != 0) {
      const double constant = pool[node.operands[1]].value;
      open[node.operands[0]] += scaled ? weight * constant : weight / constant;
    } else {
      summands[id] = weight;
    }
  }
  return summands;
}

// Splitting is safe only where no two summands cancel, as the 1 and the x of 1 - x do.
std::map<TermId, double> uncancelling_summands(const TermPool& pool, TermId term) {
  std::map<TermId, double> summands = summands_of(pool, term);
  const auto has_sign = [&](double sign) {
    return std::all_of(summands.begin(), summands.end(), [&](const auto& summand) {
      const model::Range& range = pool[summand.first].range;
      return std::isfinite(summand.second) && sign * summand.second * range.low >= 0 &&
             sign * summand.second * range.high >= 0;
    });
  };
  constexpr std::size_t kFewSummands = 16;
  if (has_sign(1) || has_sign(-1) || summands.size() > kFewSummands) return summands;
  return {{term, 1.0}};
}

Solved<std::vector<Mean>> no_means(const Horizon& horizon) {
  return {std::vector<Mean>(horizon.size()), {"", 0, 0, ErrorKind::Bound}};
}

void add_term(Analysis& analysis, TermId term, double weight, const Horizon& horizon,
              const Question& question, Solved<std::vector<Mean>>& sum) {
  if (rests_on_levels(analysis, term)) {
    const auto ask = [&](Analysis& finite, TermId mean) {
      return expectation(finite, mean, horizon, {question.from, question.tolerance / 2});
    };
    return add_weighted(sum, weight, through_levels(analysis, term, question.tolerance, ask));
  }
  const std::vector<int> groups = analysis.groups_of(term);
  for_each_start(question, groups.size() <= 1, [&](const Start& start, double chance) {
    if (const auto cycle = horizon.kind == Horizon::Kind::LongRun
                               ? common_cycle(analysis, groups, start)
                               : std::nullopt)
      return add_weighted(sum, weight * chance, cycle->average(analysis, term, question.tolerance));
    if (const auto likely =
            groups.size() == 1
                ? mean_on_large_chain(analysis, {analysis.groups()[groups[0]], start}, term,
                                      horizon, question.tolerance)
                : std::nullopt)
      return add_weighted(sum, weight * chance, *likely);
    const Independent parts = independent_groups(analysis, groups, start, horizon.kind);
    add_weighted(sum, weight * chance,
                 mean_over(analysis, parts, term, horizon, question.tolerance));
  });
}

void add_events(Analysis& analysis, std::span<const TermId> amounts, double sign,
                const Horizon& horizon, const Question& question, Solved<std::vector<Mean>>& sum) {
  TermPool& pool = analysis.terms();
  std::vector<TermId> of_sign;
  for (const TermId amount : amounts) {
    of_sign.push_back(pool.make(
        Op::Max, {TermPool::kZero, pool.make(Op::Product, {pool.constant(sign), amount})}));
  }
  for (const int group : analysis.groups().all()) {
    const std::vector<int>& events = analysis.groups()[group].events;
    if (std::all_of(events.begin(), events.end(),
                    [&](int event) { return of_sign[event] == TermPool::kZero; })) {
      continue;
    }
    const ProcessPtr process = analysis.group_process(group, question.from);
    const statespace::Tally tally = process->tally(of_sign, analysis.limits());
    auto means =
        process->solution() != nullptr
            ? weighted_firings(*process->solution(), tally.per_time, horizon)
            : mean_over(*process, tally.per_time, horizon, question.tolerance, analysis.limits());
    if (horizon.kind == Horizon::Kind::UpTo) {
      for (Mean& mean : means.value) mean.add(1, tally.at_start);
    }
    add_weighted(sum, sign, means);
  }
}

// Where gains and losses both go on for ever, the long run says which wins.
void settle_endless_total(Analysis& analysis, TermId term, const Question& question,
                          std::span<const TermId> amounts, Mean& total) {
  if (!std::isnan(total.value())) return;
  const auto rate = expectation(analysis, term, {}, question, amounts);
  const Mean& net = rate.value.front();
  if (std::abs(net.value()) <= 2 * rate.method.error * net.magnitude()) {
    throw Error(
        "this total over all time has no value: gains and losses go on for ever, and balance",
        "ask for the total up to a finite time");
  }
  total = net.value() > 0 ? Mean{kInfinity, 0} : Mean{0, kInfinity};
}

Solved<std::vector<std::map<double, double>>> distribution_over_levels(Analysis& analysis,
                                                                       TermId term,
                                                                       const Horizon& horizon,
                                                                       const Question& question) {
  const std::optional<Cells> cells = cells_for(analysis, term);
  if (!cells) throw_continuum();
  auto solved = distribution(*cells->analysis, cells->term, horizon, question);
  solved.method.include(cells->method);
  return solved;
}

void add_averages(Analysis& analysis, TermId term, const CommonCycle& cycle, double weight,
                  double tolerance, Solved<std::vector<std::map<double, double>>>& solved) {
  const std::vector<double> values = analysis.diagram(term, cycle.parts.processes)->values();
  for (const double value : values) {
    const TermId takes_it =
        analysis.terms().make(Op::Equal, {term, analysis.terms().constant(value)});
    const auto share = cycle.average(analysis, takes_it, tolerance);
    solved.value[0][value] += weight * share.value[0].gains;
    include_alternative(solved.method, share.method);
  }
}

}  // namespace

void throw_continuum() {
  throw Unsolvable("this takes a continuum of values, so their chances cannot be listed",
                   "`reliability(S, level = [0.25, 0.5])` gives the chances of reaching levels, "
                   "and `discretize(S, n)` rounds the parts to n steps");
}

void for_each_start(const Question& question, bool one_group,
                    const std::function<void(const Start&, double)>& visit) {
  if (one_group || question.from.size() <= 1) return visit(question.from, 1);
  for (const auto& [state, chance] : question.from) visit({{state, 1.0}}, chance);
}

void include_alternative(Method& method, Method alternative) {
  alternative.error = std::max(0.0, alternative.error - method.error);
  method.include(alternative);
}

void add_weighted(Solved<std::vector<Mean>>& sum, double weight,
                  const Solved<std::vector<Mean>>& part) {
  for (std::size_t i = 0; i < sum.value.size(); ++i) sum.value[i].add(weight, part.value[i]);
  include_alternative(sum.method, part.method);
  sum.method.error += 2 * kRoundoff;
}

Solved<std::vector<Mean>> expectation(Analysis& analysis, TermId term, const Horizon& horizon,
                                      const Question& question, std::span<const TermId> amounts) {
  if (const auto counted = lumped(analysis, term, question.from, Joining::Groups, amounts)) {
    return after_lumping(counted->answer(question, [&](const Question& same) {
      return expectation(*counted->analysis, counted->term, horizon, same, counted->amounts);
    }));
  }
  auto sum = no_means(horizon);
  if (analysis.groups_of(term).size() <= 1) {
    add_term(analysis, term, 1, horizon, question, sum);
  } else {
    for (const auto& [summand, weight] : uncancelling_summands(analysis.terms(), term)) {
      add_term(analysis, summand, weight, horizon, question, sum);
    }
  }
  for (const double sign : {1.0, -1.0}) {
    if (!amounts.empty()) add_events(analysis, amounts, sign, horizon, question, sum);
  }
  if (horizon.is_endless())
    settle_endless_total(analysis, term, question, amounts, sum.value.back());
  return sum;
}

Solved<std::vector<std::map<double, double>>> distribution(Analysis& analysis, TermId term,
                                                           const Horizon& horizon,
                                                           const Question& question) {
  if (rests_on_levels(analysis, term))
    return distribution_over_levels(analysis, term, horizon, question);
  if (const auto counted = lumped(analysis, term, question.from, Joining::Groups)) {
    return after_lumping(counted->answer(question, [&](const Question& same) {
      return distribution(*counted->analysis, counted->term, horizon, same);
    }));
  }
  Solved<std::vector<std::map<double, double>>> solved{
      std::vector<std::map<double, double>>(horizon.size()), {"", 0, 0, ErrorKind::Bound}};
  const std::vector<int> groups = analysis.groups_of(term);
  for_each_start(question, groups.size() <= 1, [&](const Start& start, double weight) {
    if (const auto cycle = horizon.kind == Horizon::Kind::LongRun
                               ? common_cycle(analysis, groups, start)
                               : std::nullopt)
      return add_averages(analysis, term, *cycle, weight, question.tolerance, solved);
    Independent parts = independent_groups(analysis, groups, start, horizon.kind);
    if (groups.empty()) parts.processes = {analysis.process(parts.joint)};
    const bool single = parts.processes.size() == 1;
    const auto diagram = single ? nullptr : analysis.diagram(term, parts.processes);
    const Vector values = single ? parts.processes[0]->values_of(term) : diagram->values();
    auto [by_time, method] =
        marginals(analysis, parts.processes, horizon, question.tolerance, term);
    Method combining{"", 0, kRoundoff * std::sqrt(values.size()), ErrorKind::Bound};
    for (std::size_t time = 0; time < by_time.size(); ++time) {
      const auto chances = single ? Solved<Vector>{by_time[time][0], combining}
                                  : diagram->distribution(by_time[time]);
      for (std::size_t i = 0; i < values.size(); ++i)
        solved.value[time][values[i]] += weight * chances.value[i];
      include_alternative(combining, chances.method);
    }
    method.include(combining);
    include_alternative(solved.method, method);
  });
  return solved;
}

}  // namespace relc::measures
