#include "runtime/solvers/decision_processes/ties.h"

#include <algorithm>

namespace relc::decision_processes {

Policy first_of_best(const DecisionProcess& process, const std::vector<bool>& is_best) {
  Policy policy(process.option_start.begin(), process.option_start.end() - 1);
  for (OptionIndex& option : policy) {
    while (!is_best[option]) ++option;
  }
  for (const std::vector<StateIndex>& states : process.alike) {
    const auto is_best_in_all = [&](Choice choice) {
      return std::all_of(states.begin(), states.end(), [&](StateIndex state) {
        const OptionIndex option = process.find(state, choice);
        return option != kNoOption && is_best[option];
      });
    };
    const auto end = process.choice.begin() + process.option_start[states[0] + 1];
    const auto shared =
        std::find_if(process.choice.begin() + policy[states[0]], end, is_best_in_all);
    if (shared == end) throw HiddenDependence(states[0]);
    for (const StateIndex state : states) policy[state] = process.find(state, *shared);
  }
  return policy;
}

}  // namespace relc::decision_processes
