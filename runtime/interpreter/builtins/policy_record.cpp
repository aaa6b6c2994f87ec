#include "runtime/interpreter/builtins/policy_record.h"

#include <algorithm>

#include "runtime/interpreter/builtins/state_map.h"
#include "runtime/support/base/sequences.h"

namespace relc::builtins {
namespace {

using decision_processes::Figure;

class PolicyRecord {
 public:
  PolicyRecord(const decision_processes::ControlledModel& controlled,
               const decision_processes::DecisionSpace& space, const PolicyAnswer& answer)
      : model_(controlled.model), space_(space), answer_(answer), count_(space.listed_count()) {
    for (const decision_processes::ChoiceRule& choice : controlled.choices) {
      actions_.emplace_back(eval::Symbol{choice.name});
    }
    states_.key_orders = visible_orders(model_);
    for (std::size_t place = 0; place < count_; ++place) {
      states_.add(system_state_value(model_, space.listed(place)), {});
      choices_.push_back(
          choice_at(place, answer.appraisal.policy).value_or(decision_processes::kWait));
    }
  }

  Value make() const {
    eval::Map fields;
    fields.role = "policy";
    const auto add = [&](const char* name, Value value) {
      fields.add(std::string(name), std::move(value));
    };
    add("policy", by_state([&](std::size_t place) { return actions_[choices_[place]]; }));
    add("cost", by_state([&](std::size_t place) { return number(cost_at(place)); }));
    add("regions", regions());
    add("control_limit", control_limit());
    add("next_best", by_state([&](std::size_t place) {
          const auto choice = choice_at(place, answer_.appraisal.next_best);
          return choice ? actions_[*choice] : Value();
        }));
    add(answer_.is_average ? "regret" : "next_best_cost",
        by_state([&](std::size_t place) { return next_best_figure(place); }));
    add("criterion", answer_.criterion);
    if (!answer_.stretches.empty()) add("schedule", schedule());
    return fields;
  }

 private:
  static Value number(const Figure& figure) { return Number{figure.value, 0, figure.error}; }

  template <class ValueAt>
  Value by_state(const ValueAt& value_at) const {
    List values;
    values.reserve(count_);
    for (std::size_t place = 0; place < count_; ++place) values.push_back(value_at(place));
    return states_.with_values(std::move(values));
  }

  std::optional<decision_processes::Choice> choice_at(
      std::size_t place, const decision_processes::Policy& policy) const {
    const auto state = space_.decided_at(place);
    if (!state || policy[*state] == decision_processes::kNoOption) return std::nullopt;
    return space_.process().choice[policy[*state]];
  }

  Figure cost_at(std::size_t place) const {
    return space_.starting_cost(place, answer_.appraisal.cost, !answer_.is_average);
  }

  Value next_best_figure(std::size_t place) const {
    const decision_processes::Appraisal& appraisal = answer_.appraisal;
    const auto state = space_.decided_at(place);
    if (!state || appraisal.next_best[*state] == decision_processes::kNoOption) return {};
    const Figure regret = appraisal.regret[*state];
    const Figure base = answer_.is_average ? Figure{} : appraisal.cost[*state];
    return number({base.value + regret.value, base.error + regret.error});
  }

  Value schedule() const {
    List periods;
    for (const decision_processes::Stretch& stretch : answer_.stretches) {
      periods.insert(
          periods.end(), stretch.periods, by_state([&](std::size_t place) {
            return actions_[choice_at(place, stretch.policy).value_or(decision_processes::kWait)];
          }));
    }
    return periods;
  }

  // They run the way that the states were declared, from worst to best or from best to worst.
  Value regions() const {
    if (states_.key_orders.size() != 1 || !states_.key_orders[0]->is_chain()) return {};
    const model::Order& order = *states_.key_orders[0];
    auto places = first_numbers<std::size_t>(count_);
    if (order.is_named()) {
      const int sign = order.height(0) == order.size() - 1 ? -1 : 1;
      const auto rank = [&](std::size_t place) {
        return sign * order.height(space_.listed(place)[0]);
      };
      std::sort(places.begin(), places.end(),
                [&](std::size_t a, std::size_t b) { return rank(a) < rank(b); });
    }
    List runs;
    for (std::size_t first = 0, last = 0; first < count_; first = ++last) {
      while (last + 1 < count_ && choices_[places[last + 1]] == choices_[places[first]]) ++last;
      runs.push_back(eval::record({{"action", actions_[choices_[places[first]]]},
                                   {"from", states_.keys()[places[first]]},
                                   {"to", states_.keys()[places[last]]}}));
    }
    return runs;
  }

  bool is_at_most(const model::State& a, const model::State& b) const {
    for (std::size_t i = 0; i < a.size(); ++i) {
      if (!states_.key_orders[i]->at_most(a[i], b[i])) return false;
    }
    return true;
  }

  Value control_limit() const {
    std::optional<std::size_t> top;
    for (std::size_t place = 0; place < count_; ++place) {
      if (choices_[place] == decision_processes::kWait) continue;
      if (!top || is_at_most(space_.listed(*top), space_.listed(place))) top = place;
    }
    if (!top) return {};
    const model::State limit = space_.listed(*top);
    for (std::size_t place = 0; place < count_; ++place) {
      const bool acts = choices_[place] != decision_processes::kWait;
      if (space_.decided_at(place) && acts != is_at_most(space_.listed(place), limit)) return {};
    }
    return states_.keys()[*top];
  }

  const model::FlatModel& model_;
  const decision_processes::DecisionSpace& space_;
  const PolicyAnswer& answer_;
  std::size_t count_;
  List actions_;
  eval::Map states_;
  std::vector<decision_processes::Choice> choices_;  // by place in the state list
};

}  // namespace

Value policy_record(const decision_processes::ControlledModel& controlled,
                    const decision_processes::DecisionSpace& space, const PolicyAnswer& answer) {
  return PolicyRecord(controlled, space, answer).make();
}

}  // namespace relc::builtins
