#include "runtime/solvers/decision_diagrams/race.h"

#include <algorithm>
#include <memory>

#include "runtime/solvers/decision_diagrams/variable_order.h"

namespace relc::decision_diagrams {
namespace {

std::uint64_t easy_steps(const ModulePlan& plan) {
  return 5000 + 10 * plan.steps.size();
}

std::unique_ptr<ModuleBuilder> builder_for(Circuit& circuit, const ModulePlan& plan, OrderRule rule,
                                           WorkMeter& meter) {
  std::vector<std::uint32_t> order = variable_order(plan, circuit.values(), rule);
  if (order.size() < plan.variables.size()) return nullptr;
  return std::make_unique<ModuleBuilder>(circuit, plan, std::move(order), meter);
}

}  // namespace

std::optional<BuiltModule> build_if_easy(Circuit& circuit, const ModulePlan& plan,
                                         WorkMeter& meter) {
  const auto builder = builder_for(circuit, plan, OrderRule::LargestFirst, meter);
  return builder->advance(easy_steps(plan)) ? std::optional(builder->result()) : std::nullopt;
}

// The order that has built the most gates gets most of the steps; of equals, the one listed first.
BuiltModule build_in_best_order(Circuit& circuit, const ModulePlan& plan, WorkMeter& meter) {
  constexpr std::uint64_t kLeadersShare = 8;
  std::uint64_t steps = easy_steps(plan);
  auto plainest = builder_for(circuit, plan, OrderRule::LargestFirst, meter);
  if (plainest->advance(steps)) return plainest->result();

  std::vector<std::unique_ptr<ModuleBuilder>> builders;
  for (const OrderRule rule : {OrderRule::FinishingFlow, OrderRule::Flow, OrderRule::SmallestFirst})
    builders.push_back(builder_for(circuit, plan, rule, meter));
  builders.insert(builders.begin() + (has_network(plan) ? 0 : 2), std::move(plainest));
  std::erase(builders, nullptr);
  for (const ModuleBuilder* leader = builders[0].get();; steps += steps / 4) {
    for (auto& builder : builders) {
      if (!builder->advance(builder.get() == leader ? kLeadersShare * steps : steps)) continue;
      const auto winner = std::move(builder);
      builders.clear();
      return winner->result();
    }
    const auto progress = [](const auto& builder) { return builder->gates_done(); };
    leader = std::ranges::max_element(builders, {}, progress)->get();
  }
}

}  // namespace relc::decision_diagrams
