#include "runtime/solvers/decision_processes/policy_iteration.h"

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "runtime/solvers/decision_processes/policy_values.h"
#include "runtime/solvers/decision_processes/ties.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::decision_processes {
namespace {

// The left sides of the two optimality equations, which are 0 for the policy's own option.
struct Excess {
  double drift = 0;  // of the average cost; exactly 0 for a tie
  double cost = 0;
  double size = 0;  // of the terms of `cost`

  bool is_better() const { return drift < 0 || (drift == 0 && cost < -kTie * size); }
  bool is_worse() const { return drift > 0 || (drift == 0 && cost > kTie * size); }
  bool operator<(const Excess& other) const {
    return drift != other.drift ? drift < other.drift : cost < other.cost;
  }
};

std::size_t fingerprint(const Policy& policy) {
  std::size_t hash = 0;
  for (const OptionIndex option : policy) {
    hash = (hash ^ option) * 0x9E3779B97F4A7C15ULL;
    hash ^= hash >> 29;
  }
  return hash;
}

double slight_killing(const DecisionProcess& process) {
  const std::vector<double> weights = process.moves.weight.plain();
  if (weights.empty()) return 1;
  const auto [slowest, fastest] = std::minmax_element(weights.begin(), weights.end());
  return std::max(1e-2 * *slowest, 1e-6 * *fastest);
}

class PolicyIteration {
 public:
  PolicyIteration(const DecisionProcess& process, Policy policy, const Limits& limits,
                  markov::Algorithm algorithm)
      : process_(process),
        killing_(process.killing),
        policy_(std::move(policy)),
        effort_{limits, algorithm} {}

  void evaluate_policy() {
    effort_.was_rough = false;
    effort_.backward_error = 0;
    evaluate(process_, policy_, process_.cost, killing_, values_, effort_);
  }

  void optimize() {
    if (killing_ == 0 && process_.cost.size() > process_.size()) {
      // A poor policy may take all but for ever to reach its closed class, which makes its relative
      // values too large to compare. The best one under a slight discount is a safe start.
      killing_ = slight_killing(process_);
      improve_fully();
      killing_ = 0;
      values_ = {};
    }
    improve_fully();
    Policy first = first_of_best(process_, unbeaten_options());
    if (first == policy_) return;
    policy_ = std::move(first);
    evaluate_policy();
  }

  Solved<Appraisal> appraisal(std::string name) {
    const std::vector<double> magnitude = magnitudes();
    const double spread = 4 + std::sqrt(static_cast<double>(process_.size()));
    const double error = spread * (4 * kRoundoff + effort_.backward_error + shortfall_);
    name += effort_.has_iterated ? " with BiCGSTAB" : " with state elimination";
    Solved<Appraisal> solved{{policy_}, {std::move(name), process_.size(), error}};
    Appraisal& result = solved.value;
    for (StateIndex state = 0; state < process_.size(); ++state) {
      result.cost.push_back({values_.cost()[state].value, error * magnitude[state]});
      const auto [option, regret] = next_best(state, error);
      result.next_best.push_back(option);
      result.regret.push_back(regret);
    }
    return solved;
  }

 private:
  void improve_fully() {
    constexpr int kSurelyRoughRounds = 4;
    std::unordered_set<std::size_t> seen;
    std::size_t changes_before = 0;
    effort_.rough = true;
    for (int round = 1;; ++round) {
      evaluate_policy();
      // Rounding alone could lead round in a circle. What is then left to gain goes into the error.
      if (!effort_.was_rough && !seen.insert(fingerprint(policy_)).second) break;
      const std::size_t changes = improve();
      if (changes == 0 && !effort_.was_rough) break;
      effort_.rough &= changes > 0 && (round <= kSurelyRoughRounds || changes < changes_before);
      changes_before = changes;
    }
    effort_.rough = false;
  }

  double drift_of(StateIndex state, OptionIndex option) const {
    const markov::Chain& moves = process_.moves;
    const DoubleDouble& gain = values_.gain[state];
    double drift = 0;
    double size = 0;
    for (std::size_t move = moves.row_start[option]; move < moves.row_start[option + 1]; ++move) {
      const double step = rounded_difference(values_.gain[moves.target[move]], gain);
      if (std::abs(step) <= 1e-2 * kTie * (std::abs(gain.value) + values_.cancelled)) continue;
      drift += moves.weight[move] * step;
      size += moves.weight[move] * std::abs(step);
    }
    return std::abs(drift) <= kTie * size ? 0 : drift;
  }

  Excess excess_of(StateIndex state, OptionIndex option) const {
    const markov::Chain& moves = process_.moves;
    const DoubleDouble& value = values_.value[state];
    const bool average = !values_.gain.empty();
    const double running = average ? values_.gain[state].value : killing_ * value.value;
    Excess excess{average && !values_.has_one_gain ? drift_of(state, option) : 0,
                  process_.cost[option] - running,
                  std::abs(process_.cost[option]) + std::abs(running) + values_.cancelled};
    // Without a running cost, nothing else says how small a difference is rounding.
    const double blur = (running == 0 ? 1e-3 : 1e-15) * std::abs(value.value);
    for (std::size_t move = moves.row_start[option]; move < moves.row_start[option + 1]; ++move) {
      const double step = rounded_difference(values_.value[moves.target[move]], value);
      excess.cost += moves.weight[move] * step;
      excess.size += moves.weight[move] * (std::abs(step) + blur);
    }
    return excess;
  }

  template <class Visit>
  void for_each_other(StateIndex state, const Visit& visit) const {
    const OptionIndex own = policy_[state];
    for (OptionIndex option = process_.option_start[state];
         option < process_.option_start[state + 1]; ++option) {
      if (option != own) visit(option, excess_of(state, option));
    }
  }

  // Gives the number of states that change.
  std::size_t improve() {
    std::size_t changes = 0;
    for (StateIndex state = 0; state < process_.size(); ++state) {
      Excess best;
      for_each_other(state, [&](OptionIndex option, const Excess& excess) {
        if (!excess.is_better() || !(excess < best)) return;
        best = excess;
        policy_[state] = option;
      });
      changes += best.is_better() ? 1 : 0;
    }
    return changes;
  }

  std::vector<bool> unbeaten_options() {
    std::vector<bool> unbeaten(process_.cost.size(), true);
    for (StateIndex state = 0; state < process_.size(); ++state) {
      for_each_other(state, [&](OptionIndex option, const Excess& excess) {
        unbeaten[option] = !excess.is_worse();
        if (excess.is_worse() || (excess.drift == 0 && excess.cost == 0)) return;
        shortfall_ =
            std::max(shortfall_, excess.drift < 0 ? 1 : std::abs(excess.cost) / excess.size);
      });
    }
    return unbeaten;
  }

  std::pair<OptionIndex, Figure> next_best(StateIndex state, double error) const {
    std::pair<OptionIndex, Figure> best{kNoOption, {}};
    for_each_other(state, [&](OptionIndex option, const Excess& excess) {
      const double duration = process_.duration[option];
      Figure regret;
      if (excess.drift != 0) {
        regret.value = std::copysign(kInfinity, excess.drift);
      } else if (excess.is_better() || excess.is_worse()) {
        regret = {excess.cost * duration,
                  std::isinf(duration) ? 0 : error * excess.size * duration};
      }
      // Of two that are as near, the first.
      if (best.first == kNoOption || regret.value + regret.error < best.second.value) {
        best = {option, regret};
      }
    });
    return best;
  }

  // What each state would cost if gains were costs too: the scale of its error.
  std::vector<double> magnitudes() {
    const auto any_cost = [&](double sign) {
      return std::any_of(policy_.begin(), policy_.end(),
                         [&](OptionIndex option) { return sign * process_.cost[option] > 0; });
    };
    PolicyValues unsigned_values;
    const bool mixed = any_cost(1) && any_cost(-1);
    if (mixed) {
      std::vector<double> unsigned_cost = process_.cost;
      for (double& cost : unsigned_cost) cost = std::abs(cost);
      evaluate(process_, policy_, unsigned_cost, killing_, unsigned_values, effort_);
    }
    return mapped<double>((mixed ? unsigned_values : values_).cost(),
                          [&](const DoubleDouble& cost) { return std::abs(cost.value); });
  }

  const DecisionProcess& process_;
  double killing_;
  Policy policy_;
  Effort effort_;
  PolicyValues values_;
  double shortfall_ = 0;  // the largest share by which an option taken as tied is not
};

}  // namespace

Solved<Appraisal> optimal_policy(const DecisionProcess& process, const Limits& limits,
                                 markov::Algorithm algorithm) {
  PolicyIteration iteration(process, {process.option_start.begin(), process.option_start.end() - 1},
                            limits, algorithm);
  iteration.optimize();
  Solved<Appraisal> solved = iteration.appraisal("policy iteration");
  // No option beats the optimum, so what seems to is rounding.
  for (Figure& regret : solved.value.regret) {
    if (regret.value < 0) regret = {0, regret.error - regret.value};
  }
  return solved;
}

Solved<Appraisal> appraise(const DecisionProcess& process, Policy policy, const Limits& limits,
                           markov::Algorithm algorithm) {
  PolicyIteration iteration(process, std::move(policy), limits, algorithm);
  iteration.evaluate_policy();
  return iteration.appraisal("policy evaluation");
}

}  // namespace relc::decision_processes
