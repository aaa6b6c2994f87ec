#include "runtime/structure/variable_order.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace relc::structure {
namespace {

class OrderingWalk {
 public:
  OrderingWalk(const ModulePlan& plan, int rule)
      : plan_(plan), rule_(rule), is_seen_(plan.steps.size()), is_placed_(plan.variables.size()) {
    for (const ModulePlan::Step& step : plan.steps) {
      double weight = step.inputs.empty() ? 1 : 0;
      for (const Wire input : step.inputs) weight += weights_[gate_number(input)];
      weights_.push_back(std::min(weight, 1e300));
    }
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
    std::vector<std::pair<double, std::size_t>> turns;
    for (std::size_t i = 0; i < step.inputs.size(); ++i) turns.emplace_back(turn_of(step, i), i);
    std::ranges::sort(turns);
    for (const auto& [turn, i] : turns) visit(gate_number(step.inputs[i]));
  }

  double turn_of(const ModulePlan::Step& step, std::size_t input) const {
    // A network's edges are already in the order of its frontier.
    if (step.gate->kind == Gate::Kind::Connected) return 0;
    const double weight = weights_[gate_number(step.inputs[input])];
    if (rule_ == 0) return -weight;
    return rule_ == 1 ? weight : 0;
  }

  const ModulePlan& plan_;
  int rule_;
  std::vector<double> weights_;  // the leaves under each step, were nothing shared
  std::vector<bool> is_seen_;
  std::vector<bool> is_placed_;
};

}  // namespace

std::vector<std::uint32_t> variable_order(const ModulePlan& plan, int rule) {
  return OrderingWalk(plan, rule).order;
}

}  // namespace relc::structure
