#include "runtime/solvers/decision_diagrams/variable_order.h"

#include <algorithm>
#include <cmath>

namespace relc::decision_diagrams {
namespace {

// The leaves under each step, were nothing shared.
std::vector<double> tree_sizes(const ModulePlan& plan) {
  std::vector<double> sizes;
  for (const ModulePlan::Step& step : plan.steps) {
    double size = step.inputs.empty() ? 1 : 0;
    for (const Wire input : step.inputs) size += sizes[gate_number(input)];
    sizes.push_back(std::min(size, 1e100));
  }
  return sizes;
}

class OrderingWalk {
 public:
  OrderingWalk(const ModulePlan& plan, const ValueTable& values, bool largest_first)
      : plan_(plan),
        values_(values),
        largest_first_(largest_first),
        sizes_(tree_sizes(plan)),
        is_seen_(plan.steps.size()),
        is_placed_(plan.variables.size()) {
    visit(plan.steps.size() - 1);
  }

  std::vector<std::uint32_t> order;

 private:
  void visit(std::uint32_t number) {
    if (is_seen_[number]) return;
    is_seen_[number] = true;
    const ModulePlan::Step& step = plan_.steps[number];
    if (step.variable != ModulePlan::kNoVariable && !is_placed_[step.variable]) {
      is_placed_[step.variable] = true;
      order.push_back(step.variable);
    }
    std::vector<std::tuple<double, double, std::size_t>> turns;
    for (std::size_t i = 0; i < step.inputs.size(); ++i) {
      // A network's edges are already in the order of its frontier.
      const double size =
          step.gate->kind == Gate::Kind::Connected ? 0 : sizes_[gate_number(step.inputs[i])];
      turns.emplace_back(largest_first_ ? -size : size, -swing(step, i), i);
    }
    std::ranges::sort(turns);
    for (const auto& turn : turns) visit(gate_number(step.inputs[std::get<2>(turn)]));
  }

  // How far an input can move a sum. Large addends first decide it soonest, in the fewest states.
  double swing(const ModulePlan::Step& step, std::size_t input) const {
    if (step.gate->weights.empty()) return 0;
    double most = 0;
    for (const ValueId id : plan_.steps[gate_number(step.inputs[input])].branch_values) {
      most = std::fmax(most, std::abs(step.gate->weights[input] * values_[id]));
    }
    return most;
  }

  const ModulePlan& plan_;
  const ValueTable& values_;
  bool largest_first_;
  std::vector<double> sizes_;
  std::vector<bool> is_seen_;
  std::vector<bool> is_placed_;
};

class WeightFlow {
 public:
  WeightFlow(const ModulePlan& plan, bool favours_finishing)
      : plan_(plan), favours_finishing_(favours_finishing), unplaced_(plan.steps.size()) {
    for (std::uint32_t variable = 0; variable < plan.variables.size(); ++variable)
      count(variable, 1);
    appeal_ = tree_sizes(plan);
    // These powers did best over a range of industrial fault trees.
    for (std::size_t step = 0; favours_finishing && step < appeal_.size(); ++step) {
      appeal_[step] = std::pow(unplaced_[step], 3.5);
    }
    while (order.size() < plan.variables.size()) {
      order.push_back(heaviest_variable());
      count(order.back(), -1);
    }
  }

  std::vector<std::uint32_t> order;

 private:
  // Adds to the count of each step that depends on the variable.
  void count(std::uint32_t variable, int change) {
    std::vector<char> depends(plan_.steps.size());
    for (std::size_t number = 0; number < depends.size(); ++number) {
      const ModulePlan::Step& step = plan_.steps[number];
      char found = step.variable == variable ? 1 : 0;
      for (const Wire input : step.inputs) found |= depends[gate_number(input)];
      depends[number] = found;
      unplaced_[number] += change * found;
    }
  }

  std::uint32_t heaviest_variable() const {
    std::vector<double> pulls(plan_.steps.size());
    for (std::size_t number = 0; number < pulls.size(); ++number) {
      const double left = unplaced_[number];
      if (left > 0) pulls[number] = appeal_[number] / (favours_finishing_ ? left * left : 1);
    }
    std::vector<double> weights(pulls.size());
    weights.back() = 1;
    std::pair<double, std::uint32_t> best{-1, 0};
    for (std::size_t number = pulls.size(); number-- > 0;) {
      if (unplaced_[number] == 0) continue;
      const ModulePlan::Step& step = plan_.steps[number];
      if (step.inputs.empty() && weights[number] > best.first)
        best = {weights[number], step.variable};
      double total = 0;
      for (const Wire input : step.inputs) total += pulls[gate_number(input)];
      for (const Wire input : step.inputs) {
        weights[gate_number(input)] += weights[number] / total * pulls[gate_number(input)];
      }
    }
    return best.second;
  }

  const ModulePlan& plan_;
  bool favours_finishing_;
  std::vector<int> unplaced_;  // by step: the variables under it
  std::vector<double> appeal_;
};

}  // namespace

std::vector<std::uint32_t> variable_order(const ModulePlan& plan, const ValueTable& values,
                                          OrderRule rule) {
  if (rule == OrderRule::LargestFirst || rule == OrderRule::SmallestFirst) {
    return OrderingWalk(plan, values, rule == OrderRule::LargestFirst).order;
  }
  constexpr std::size_t kMostWork = 50'000'000;
  std::size_t wires = 0;
  for (const ModulePlan::Step& step : plan.steps) wires += step.inputs.size();
  if (wires * plan.variables.size() > kMostWork) return {};
  return WeightFlow(plan, rule == OrderRule::FinishingFlow).order;
}

}  // namespace relc::decision_diagrams
