#include "runtime/analysis/measures/expectation.h"

#include <algorithm>

#include "runtime/analysis/measures/continuous_parts.h"
#include "runtime/analysis/measures/run.h"
#include "runtime/analysis/measures/state_projection.h"
#include "runtime/analysis/measures/timed_process.h"
#include "runtime/analysis/measures/vast_chains.h"
#include "runtime/support/base/numbers.h"

namespace relc::measures {
namespace {

void add_events(const Plan& plan, const Leaf& leaf, Solved<std::vector<Mean>>& sum) {
  const Horizon& horizon = plan.goal.horizon;
  const Limits& limits = plan.analysis.limits();
  for (const Piece& piece : leaf.step.pieces) {
    const ProcessPtr process = process_of(plan.analysis, piece, leaf.start);
    const statespace::Tally tally = process->tally(leaf.step.amounts, limits);
    auto means =
        process->solution() != nullptr
            ? weighted_firings(*process->solution(), tally.per_time, horizon)
            : mean_over(*process, tally.per_time, horizon, plan.goal.question.tolerance, limits);
    if (horizon.kind == Horizon::Kind::UpTo) {
      for (Mean& mean : means.value) mean.add(1, tally.at_start);
    }
    add_weighted(sum, leaf.weight, means);
  }
}

std::optional<Solved<std::vector<Mean>>> mean_of_leaf(const Plan& plan, const Leaf& leaf) {
  Analysis& analysis = plan.analysis;
  const Step& step = leaf.step;
  const Horizon& horizon = plan.goal.horizon;
  const double tolerance = plan.goal.question.tolerance;
  const auto whole = [&] { return exploration_of(analysis, step.whole, leaf.start); };
  switch (step.kind) {
    case Step::Kind::Integrate:
      return through_levels(analysis, step.term, tolerance, [&](Analysis& finite, TermId mean) {
        return expectation(finite, mean, horizon, {leaf.start, tolerance / 2});
      });
    case Step::Kind::CommonCycle:
      if (const auto cycle = common_cycle(analysis, step.whole.groups, leaf.start))
        return cycle->average(analysis, step.term, tolerance);
      return std::nullopt;
    case Step::Kind::Project:
      return mean_by_state_projection(analysis, whole(), step.term, horizon, tolerance);
    case Step::Kind::ProjectLongRun:
      return mean_on_vast_chain(analysis, whole(), step.term, tolerance);
    default:
      return mean_over(analysis, explore_pieces(plan, leaf), step.term, horizon, tolerance);
  }
}

// Where gains and losses both go on for ever, the long run says which wins.
void settle_endless_total(const Plan& plan, Mean& total) {
  if (!std::isnan(total.value())) return;
  const auto rate =
      expectation(plan.analysis, plan.goal.term, {}, plan.goal.question, plan.goal.amounts);
  const Mean& net = rate.value.front();
  if (std::abs(net.value()) <= 2 * rate.method.error * net.magnitude()) {
    throw Error(
        "this total over all time has no value: gains and losses go on for ever, and balance",
        "ask for the total up to a finite time");
  }
  total = net.value() > 0 ? Mean{kInfinity, 0} : Mean{0, kInfinity};
}

void add_averages(Analysis& analysis, TermId term, const CommonCycle& cycle, double weight,
                  double tolerance, Distributions& solved) {
  const std::vector<double> values = analysis.diagram(term, cycle.parts.processes)->values();
  for (const double value : values) {
    const TermId takes_it =
        analysis.terms().make(model::Op::Equal, {term, analysis.terms().constant(value)});
    const auto share = cycle.average(analysis, takes_it, tolerance);
    solved.value[0][value] += weight * share.value[0].gains;
    include_alternative(solved.method, share.method);
  }
}

void add_chances(const Plan& plan, const Leaf& leaf, Distributions& solved) {
  Analysis& analysis = plan.analysis;
  const TermId term = leaf.step.term;
  Independent parts = explore_pieces(plan, leaf);
  if (parts.processes.empty()) parts.processes = {analysis.process(parts.joint)};
  const bool single = parts.processes.size() == 1;
  const auto diagram = single ? nullptr : analysis.diagram(term, parts.processes);
  const Vector values = single ? parts.processes[0]->values_of(term) : diagram->values();
  auto [by_time, method] =
      marginals(analysis, parts.processes, plan.goal.horizon, plan.goal.question.tolerance, term);
  Method combining{"", 0, kRoundoff * std::sqrt(values.size()), ErrorKind::Bound};
  for (std::size_t time = 0; time < by_time.size(); ++time) {
    const auto chances =
        single ? Solved<Vector>{by_time[time][0], combining} : diagram->distribution(by_time[time]);
    for (std::size_t i = 0; i < values.size(); ++i)
      solved.value[time][values[i]] += leaf.weight * chances.value[i];
    include_alternative(combining, chances.method);
  }
  method.include(combining);
  include_alternative(solved.method, method);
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

Solved<std::vector<Mean>> means(const Plan& plan) {
  return run(plan, [](const Plan& own) {
    Solved<std::vector<Mean>> sum{std::vector<Mean>(own.goal.horizon.size()),
                                  {.kind = ErrorKind::Bound}};
    for_each_leaf(own, [&](const Leaf& leaf) {
      if (leaf.step.kind == Step::Kind::Count) {
        add_events(own, leaf, sum);
        return true;
      }
      const auto found = mean_of_leaf(own, leaf);
      if (found) add_weighted(sum, leaf.weight, *found);
      return found.has_value();
    });
    if (own.goal.horizon.is_endless()) settle_endless_total(own, sum.value.back());
    return sum;
  });
}

Distributions distribution(const Plan& plan) {
  return run(plan, [](const Plan& own) {
    Distributions solved{{}, {.kind = ErrorKind::Bound}};
    solved.value.resize(own.goal.horizon.size());
    for_each_leaf(own, [&](const Leaf& leaf) {
      if (leaf.step.kind == Step::Kind::Combine) {
        add_chances(own, leaf, solved);
        return true;
      }
      const auto cycle = common_cycle(own.analysis, leaf.step.whole.groups, leaf.start);
      if (cycle)
        add_averages(own.analysis, leaf.step.term, *cycle, leaf.weight, own.goal.question.tolerance,
                     solved);
      return cycle.has_value();
    });
    return solved;
  });
}

Solved<std::vector<Mean>> expectation(Analysis& analysis, TermId term, const Horizon& horizon,
                                      const Question& question, std::span<const TermId> amounts) {
  return means(plan_for(
      analysis, {Measure::Mean, term, horizon, question, {amounts.begin(), amounts.end()}}));
}

}  // namespace relc::measures
