#include "runtime/solvers/decision_processes/policy_values.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace relc::decision_processes {
namespace {

markov::Chain chain_under(const DecisionProcess& process, const Policy& policy) {
  const markov::Chain& moves = process.moves;
  markov::Chain chain;
  chain.row_start.reserve(policy.size() + 1);
  for (const OptionIndex option : policy) {
    chain.row_start.push_back(chain.row_start.back() + moves.row_start[option + 1] -
                              moves.row_start[option]);
  }
  chain.target.reserve(chain.row_start.back());
  chain.weight.reserve(chain.row_start.back());
  for (const OptionIndex option : policy) {
    for (std::size_t move = moves.row_start[option]; move < moves.row_start[option + 1]; ++move) {
      chain.target.push_back(moves.target[move]);
      chain.weight.push_back(moves.weight[move]);
    }
  }
  return chain;
}

class PolicyEquations {
 public:
  PolicyEquations(const DecisionProcess& process, const Policy& policy,
                  std::span<const double> cost, double killing, PolicyValues& values)
      : policy_(policy),
        cost_(cost),
        values_(values),
        killing_(killing),
        chain_(chain_under(process, policy)),
        classes_(markov::find_classes(chain_, std::vector<double>(policy.size(), 1))) {}

  void solve(Effort& effort) {
    values_.value.resize(policy_.size());
    values_.cancelled = 0;
    if (killing_ == 0) values_.gain.resize(policy_.size());
    values_.has_one_gain = std::count(classes_.closed.begin(), classes_.closed.end(), true) == 1;
    for (std::size_t c = classes_.count(); c-- > 0;) {
      ClassEquations equations(chain_, classes_, c, killing_, effort);
      if (killing_ > 0) {
        equations.solve([&](StateIndex state) { return net_cost(state, 0); }, values_.value);
      } else if (equations.has_average()) {
        solve_closed(c, equations);
      } else {
        solve_gains(c, equations, effort);
        equations.solve(
            [&](StateIndex state) { return net_cost(state, values_.gain[state].value); },
            values_.value);
      }
    }
  }

 private:
  Source net_cost(StateIndex state, double gain) const {
    const double cost = cost_[policy_[state]];
    return {cost - gain, std::abs(cost) + std::abs(gain)};
  }

  void solve_closed(std::size_t c, ClassEquations& equations) {
    const auto members = classes_.members(c);
    const double gain = equations.solve([&](StateIndex state) { return net_cost(state, 0); },
                                        values_.value, values_.gain[members[0]].value);
    for (const StateIndex state : members) values_.gain[state] = {gain};
    note_cancellation(members, gain, equations);
    if (values_.has_one_gain || members.size() == 1) return;
    scratch_.resize(policy_.size());
    const double mean = equations.solve(
        [&](StateIndex state) {
          return Source{values_.value[state].value, std::abs(values_.value[state].value)};
        },
        scratch_);
    for (const StateIndex state : members) values_.value[state] += -mean;
  }

  void note_cancellation(std::span<const StateIndex> members, double gain,
                         ClassEquations& equations) {
    double most_paid = 0;
    double most_earned = 0;
    for (const StateIndex state : members) {
      most_paid = std::max(most_paid, cost_[policy_[state]]);
      most_earned = std::max(most_earned, -cost_[policy_[state]]);
    }
    if (std::abs(gain) >= 1e-2 * std::min(most_paid, most_earned)) return;
    scratch_.resize(policy_.size());
    const auto unsigned_cost = [&](StateIndex state) {
      const double size = std::abs(cost_[policy_[state]]);
      return Source{size, size};
    };
    values_.cancelled = std::max(values_.cancelled, equations.solve(unsigned_cost, scratch_));
  }

  void solve_gains(std::size_t c, ClassEquations& equations, Effort& effort) {
    std::optional<DoubleDouble> shared;
    bool differ = false;
    for (const StateIndex state : classes_.members(c)) {
      for (std::size_t move = chain_.row_start[state]; move < chain_.row_start[state + 1]; ++move) {
        const StateIndex target = chain_.target[move];
        if (classes_.of_state[target] == c) continue;
        differ |= shared && rounded_difference(*shared, values_.gain[target]) != 0;
        shared = values_.gain[target];
      }
    }
    if (shared && !differ) {
      for (const StateIndex state : classes_.members(c)) values_.gain[state] = *shared;
      return;
    }
    const bool rough = std::exchange(effort.rough, false);
    equations.solve([](StateIndex) { return Source{}; }, values_.gain);
    effort.rough = rough;
  }

  const Policy& policy_;
  std::span<const double> cost_;
  PolicyValues& values_;
  double killing_;
  markov::Chain chain_;
  markov::Classes classes_;
  std::vector<DoubleDouble> scratch_;
};

}  // namespace

void evaluate(const DecisionProcess& process, const Policy& policy, std::span<const double> cost,
              double killing, PolicyValues& values, Effort& effort) {
  effort.limits.check_time();
  PolicyEquations(process, policy, cost, killing, values).solve(effort);
}

}  // namespace relc::decision_processes
