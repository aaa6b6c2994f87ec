#include "runtime/analysis/measures/run.h"

#include <algorithm>

namespace relc::measures {
namespace {

// A limit on states that the user has set is an error, not a reason for another method.
std::optional<Refusal> try_step(const Limits& limits, const std::function<void()>& step) {
  return limits.max_states_is_given ? refusal_of<Unsolvable>(limits, step)
                                    : refusal_of<Unsolvable, TooLarge>(limits, step);
}

void add_leaves(const Limits& limits, const Leaf& at, const std::function<bool(const Leaf&)>& add) {
  const std::vector<Step>& steps = at.step.steps;
  if (at.step.kind == Step::Kind::Sum) {
    for (const Step& step : steps)
      add_leaves(limits, {step, at.start, at.weight * step.weight}, add);
  } else if (at.step.kind == Step::Kind::Mixture) {
    for (std::size_t i = 0; i < steps.size(); ++i)
      add_leaves(limits, {steps[i], {{at.start[i].first, 1.0}}, at.weight * at.start[i].second},
                 add);
  } else if (at.step.kind == Step::Kind::FirstOf) {
    std::optional<Refusal> first;
    for (const Step& step : steps) {
      // Where a part of the states was too much, all of them would be.
      if (first && step.kind == Step::Kind::Combine) continue;
      bool fits = false;
      auto refusal = try_step(limits, [&] { fits = add({step, at.start, at.weight}); });
      if (fits) return;
      if (!first) first = std::move(refusal);
    }
    first.value().raise();  // a Combine step either fits or is refused
  } else {
    add(at);
  }
}

}  // namespace

bool is_solved_by(const Plan& plan, const std::function<void()>& numeric) {
  if (plan.root.kind == Step::Kind::Simulate) return false;
  if (plan.may_simulate) return !try_step(plan.analysis.limits(), numeric);
  numeric();
  return true;
}

void for_each_leaf(const Plan& plan, const std::function<bool(const Leaf&)>& add) {
  add_leaves(plan.analysis.limits(), {plan.root, plan.goal.question.from, 1}, add);
}

Independent explore_pieces(const Plan& plan, const Leaf& leaf) {
  const Step& step = leaf.step;
  const Horizon::Kind kind = plan.goal.horizon.kind;
  if (!step.whole.stops())
    return independent_groups(plan.analysis, step.whole.groups, leaf.start, kind);
  Independent parts = independent_pieces(plan.analysis, step.pieces, step.whole, leaf.start);
  if (kind == Horizon::Kind::LongRun && parts.processes.size() > 1 &&
      std::ranges::count_if(parts.processes, &Process::is_periodic) > 1)
    parts.processes = {plan.analysis.process(parts.joint)};
  return parts;
}

}  // namespace relc::measures
