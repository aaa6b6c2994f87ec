#include "runtime/solvers/decision_processes/horizon.h"

#include <algorithm>
#include <cmath>

#include "runtime/solvers/decision_processes/ties.h"
#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/numerics/double_double.h"

namespace relc::decision_processes {
namespace {

// The cost of the periods that are left.
struct Outlook {
  DoubleDouble cost;
  double magnitude = 0;  // with gains counted as costs
  double error = 0;
  double size = 0;  // of the terms of the latest step

  bool is_tied_with(const Outlook& other) const {
    return std::abs(rounded_difference(cost, other.cost)) <= kTie * std::max(size, other.size);
  }
};

class Induction {
 public:
  explicit Induction(const DecisionProcess& process)
      : process_(process), later_(process.size()), now_(process.size()) {}

  Policy best_policy() {
    is_best_.resize(process_.cost.size());
    for (StateIndex state = 0; state < process_.size(); ++state) {
      options_.clear();
      const OptionIndex first = process_.option_start[state];
      for (OptionIndex option = first; option < process_.option_start[state + 1]; ++option) {
        options_.push_back(outlook(state, option));
      }
      const Outlook& least = *std::min_element(options_.begin(), options_.end(),
                                               [](const Outlook& a, const Outlook& b) {
                                                 return rounded_difference(a.cost, b.cost) < 0;
                                               });
      for (std::size_t i = 0; i < options_.size(); ++i) {
        is_best_[first + i] = options_[i].is_tied_with(least);
      }
    }
    return first_of_best(process_, is_best_);
  }

  void step_back(const Policy& policy) {
    for (StateIndex state = 0; state < process_.size(); ++state) {
      now_[state] = outlook(state, policy[state]);
    }
    std::swap(now_, later_);
  }

  // Of one more period under `policy`.
  Solved<Appraisal> appraisal(const Policy& policy) const {
    Solved<Appraisal> solved{{policy}, {"backward induction", process_.size()}};
    for (StateIndex state = 0; state < process_.size(); ++state) {
      const Outlook own = outlook(state, policy[state]);
      solved.value.cost.push_back({own.cost.value, own.error});
      if (own.error > 0) {
        solved.method.error = std::max(solved.method.error, own.error / own.magnitude);
      }
      OptionIndex& next_best = solved.value.next_best.emplace_back(kNoOption);
      Figure& regret = solved.value.regret.emplace_back();
      for (OptionIndex option = process_.option_start[state];
           option < process_.option_start[state + 1]; ++option) {
        if (option == policy[state]) continue;
        const Outlook other = outlook(state, option);
        const Figure gap =
            other.is_tied_with(own)
                ? Figure{}
                : Figure{rounded_difference(other.cost, own.cost), other.error + own.error};
        if (next_best != kNoOption && gap.value + gap.error >= regret.value) continue;
        next_best = option;
        regret = gap;
      }
    }
    return solved;
  }

 private:
  // The sum is taken as it stands or as a change to the later cost, whichever has smaller terms.
  Outlook outlook(StateIndex state, OptionIndex option) const {
    const markov::Chain& moves = process_.moves;
    const Outlook& here = later_[state];
    const double cost = process_.cost[option];
    const double stay = moves.stay[option];
    double total = cost + stay * here.cost.value;
    double change = cost - process_.killing * here.cost.value;
    Outlook next{here.cost, std::abs(cost) + stay * here.magnitude, stay * here.error,
                 std::abs(cost) + process_.killing * std::abs(here.cost.value)};
    for (std::size_t move = moves.row_start[option]; move < moves.row_start[option + 1]; ++move) {
      const Outlook& there = later_[moves.target[move]];
      const double weight = moves.weight[move];
      const double step = rounded_difference(there.cost, here.cost);
      total += weight * there.cost.value;
      change += weight * step;
      next.size += weight * std::abs(step);
      next.magnitude += weight * there.magnitude;
      next.error += weight * there.error;
    }
    if (!std::isfinite(next.magnitude))
      throw LimitError("the costs of this model are beyond 1e308");
    if (next.size < next.magnitude) {
      next.cost += change;
    } else {
      next.cost = {total};
      next.size = next.magnitude;
    }
    next.error += 8 * kRoundoff * next.size;
    return next;
  }

  const DecisionProcess& process_;
  std::vector<Outlook> later_;
  std::vector<Outlook> now_;
  std::vector<Outlook> options_;
  std::vector<bool> is_best_;
};

}  // namespace

Solved<Schedule> solve_horizon(const DecisionProcess& process, std::size_t periods,
                               const GivenSchedule& given, const Limits& limits) {
  Induction induction(process);
  markov::WorkMeter meter(limits);
  std::vector<Stretch> stretches;
  for (std::size_t period = periods; period-- > 0;) {
    Policy policy = given ? given(period) : induction.best_policy();
    if (period > 0) induction.step_back(policy);
    if (stretches.empty() || stretches.back().policy != policy) {
      limits.check_list_length(static_cast<double>((stretches.size() + 1) * policy.size()));
      stretches.push_back({0, std::move(policy)});
    }
    ++stretches.back().periods;
    meter.add(static_cast<double>(process.moves.target.size() + process.cost.size()));
  }
  std::reverse(stretches.begin(), stretches.end());
  auto [appraisal, method] = induction.appraisal(stretches.front().policy);
  return {{std::move(appraisal), std::move(stretches)}, std::move(method)};
}

}  // namespace relc::decision_processes
