// Following a plan. What is done at a leaf is the caller's, so one walk serves every measure.
#pragma once

#include <utility>

#include "runtime/analysis/measures/plan.h"

namespace relc::measures {

// Runs `numeric`, which follows the plan's root, and gives false where a simulation is to answer.
bool is_solved_by(const Plan& plan, const std::function<void()>& numeric);

template <class Numeric, class Simulated>
auto solve_or_simulate(const Plan& plan, const Numeric& numeric, const Simulated& simulated) {
  std::optional<decltype(numeric())> found;
  return is_solved_by(plan, [&] { found = numeric(); }) && found ? std::move(*found) : simulated();
}

// What `solve` gives for the innermost plan, whose model is lumped or cut into cells.
template <class Solve>
auto run(const Plan& plan, const Solve& solve) -> decltype(solve(plan)) {
  const Step& root = plan.root;
  if (root.refusal) root.refusal->raise();
  if (!root.inner) return solve(plan);
  const Plan& inner = *root.inner;
  decltype(solve(plan)) result;
  bool has_grown = false;
  inner.analysis.with_growth([&] {
    if (!std::exchange(has_grown, true)) {
      result = run(inner, solve);
      return;
    }
    Plan anew = plan_for(inner.analysis, inner.goal);
    anew.owner = inner.owner;
    result = run(anew, solve);
  });
  if constexpr (requires { result.method; }) {
    Method method = root.method;
    if (root.kind == Step::Kind::Lump) std::swap(method, result.method);  // it is named first
    result.method.include(method);
  }
  return result;
}

struct Leaf {
  const Step& step;
  const Start& start;
  double weight;  // of its answer in the whole
};

// Of an innermost plan. `add` gives false where the leaf turns out not to fit, and the next that
// the plan offers is then tried.
void for_each_leaf(const Plan& plan, const std::function<bool(const Leaf&)>& add);

// The processes of a Combine step. In the long run, the periodic ones are joined.
Independent explore_pieces(const Plan& plan, const Leaf& leaf);

}  // namespace relc::measures
