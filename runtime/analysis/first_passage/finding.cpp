#include "runtime/analysis/first_passage/finding.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/support/base/wording.h"

namespace relc::first_passage {
namespace {

std::string name_of_state(const stochastic_order::ProductOrder& order,
                          stochastic_order::Row state) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < state.size(); ++i) names.push_back(order[i]->state_name(state[i]));
  return names.size() == 1 ? names[0] : "[" + join(names, ", ") + "]";
}

}  // namespace

std::string spell_state(const stochastic_order::ProductOrder& order, stochastic_order::Row state) {
  return state.empty() ? "failure" : "`" + name_of_state(order, state) + "`";
}

std::string spell_set(const stochastic_order::ProductOrder& order,
                      const stochastic_order::Excess& excess) {
  std::vector<std::string> names;
  for (const model::State& state : excess.edge) {
    if (state.empty()) return excess.increasing ? "all the states" : "the failed states";
    names.push_back(name_of_state(order, state));
  }
  return fmt::format("the states at least as {} as {}", excess.increasing ? "good" : "bad",
                     quoted_list(names, "or"));
}

Finding failure_on(const stochastic_order::ProductOrder& order, std::vector<std::string> parts) {
  Finding finding{.holds = false, .parts = std::move(parts)};
  for (std::size_t i = 0; i < order.width(); ++i) finding.orders.push_back(order[i]);
  if (!finding.parts.empty()) finding.reason = "for " + quoted_list(finding.parts) + ": ";
  return finding;
}

void add_set(Finding& finding, const stochastic_order::StateSet& states,
             const stochastic_order::Excess& excess) {
  constexpr std::size_t kLongestSet = 256;
  finding.fields.emplace_back("kind", excess.increasing ? "increasing" : "decreasing");
  finding.fields.emplace_back("edge", excess.edge);
  std::vector<model::State> members;
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (!excess.contains(states.order(), states[i])) continue;
    if (members.size() == kLongestSet) return;
    members.emplace_back(states[i].begin(), states[i].end());
  }
  std::ranges::sort(members);
  finding.fields.emplace_back("set", std::move(members));
}

}  // namespace relc::first_passage
