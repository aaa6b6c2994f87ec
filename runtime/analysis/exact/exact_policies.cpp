#include "runtime/analysis/exact/exact_policies.h"

#include <algorithm>

namespace relc::exact {
namespace {

using decision_processes::Choice;
using model::State;

// Per unit of discounted time.
struct Option {
  Fraction cost;
  std::map<std::size_t, Fraction> moves;  // discounted, the state itself included
  Fraction duration = 1;
};

class ExactDecisions {
 public:
  ExactDecisions(const decision_processes::ControlledModel& controlled,
                 const PolicyQuestion& question)
      : controlled_(controlled),
        model_(controlled.model),
        question_(question),
        discrete_(model_.time == model::Time::Discrete),
        killing_(discrete_ ? Fraction(1 - question.discount) : question.discount_rate),
        running_(std::find(controlled.variables.begin(), controlled.variables.end(),
                           controlled.running) -
                 controlled.variables.begin()),
        terms_(model_, terms_needed(), controlled.variables) {
    const std::vector<model::TermId> costs = model_.event_costs();
    steppers_.reserve(controlled.choices.size());
    for (const decision_processes::ChoiceRule& choice : controlled.choices) {
      steppers_.emplace_back(model_, statespace::Group{controlled.variables, choice.events}, costs);
    }
    for (State state : question.listed) {
      places_.emplace(state, places_.size());
      state.resize(controlled.variables.size());
      Option& entry = entries_.emplace_back();
      add_moves(entry, steppers_[decision_processes::kWait].settle({{state, 1}}, entry.cost), 1);
    }
    while (options_.size() < numbers_.states().size()) add_state();
  }

  PolicyCosts solve() {
    const bool is_average = killing_ == 0 && !question_.has_horizon;
    if (question_.has_horizon) {
      induct();
    } else {
      evaluate(is_average);
    }
    PolicyCosts found;
    for (std::size_t place = 0; place < entries_.size(); ++place) {
      const Option& entry = entries_[place];
      found.cost.push_back(is_average ? reach(entry, gain_) : entry.cost + reach(entry, value_));
      const std::size_t state = entry.moves.begin()->first;
      const auto other = options_[state].find(question_.next_best[place].value_or(-1));
      found.regret.emplace_back();
      if (other != options_[state].end())
        found.regret.back() = excess(state, other->second) * other->second.duration;
    }
    return found;
  }

 private:
  std::vector<model::TermId> terms_needed() const {
    std::vector<model::TermId> terms{model_.cost};
    for (const decision_processes::ChoiceRule& choice : controlled_.choices)
      terms.push_back(choice.allowed);
    return terms;
  }

  void add_moves(Option& option, const Spread& reached, const Fraction& scale) {
    for (const auto& [state, weight] : reached) {
      State undecided = state;
      undecided[running_] = decision_processes::kUndecided;
      effort_.count(option.moves[numbers_(undecided)] += scale * weight);
    }
  }

  // It waits for a jump that never comes, so nothing is decided again.
  bool is_stuck(const State& state) const {
    return state[running_] != decision_processes::kUndecided;
  }

  Option option_of(State state, Choice choice) {
    const bool may_stick = is_stuck(state) || controlled_.choices[choice].is_instant;
    state[running_] = decision_processes::code_of(choice);
    Option option{0, {}, 0};
    const Spread beginnings = steppers_[choice].settle({{state, 1}}, option.cost);
    ExactStepper& stepper =
        steppers_[controlled_.choices[choice].is_instant ? decision_processes::kWait : choice];
    for (const auto& [beginning, chance] : beginnings) {
      terms_.look_at(beginning);
      Fraction cost = terms_[model_.cost];
      Spread next = stepper.step(beginning, cost);
      Fraction rate = killing_;
      for (const auto& move : next) rate += move.second;
      if (rate == 0 && may_stick) {
        State stuck = beginning;
        stuck[running_] = decision_processes::code_of(decision_processes::kWait);
        option.moves[numbers_(stuck)] += chance;
        rate = 1;
      }
      if (rate == 0) next[beginning] = rate = 1;  // a jump to itself changes nothing
      const Fraction time = discrete_ ? chance : Fraction(chance / rate);
      option.cost += time * cost;
      option.duration += time;
      add_moves(option, next, time * question_.discount);
    }
    option.cost /= option.duration;
    for (auto& move : option.moves) move.second /= option.duration;
    return option;
  }

  void add_state() {
    const State state = numbers_.states()[options_.size()];
    std::map<Choice, Option> options;
    for (Choice choice = 0; choice < std::ssize(controlled_.choices); ++choice) {
      terms_.look_at(state);
      if (is_stuck(state) ? choice == decision_processes::kWait
                          : terms_.plain(controlled_.choices[choice].allowed) != 0)
        options[choice] = option_of(state, choice);
    }
    options_.push_back(std::move(options));
  }

  const Option& chosen(std::size_t state, std::size_t period) const {
    State visible = numbers_.states()[state];
    if (is_stuck(visible)) return options_[state].at(decision_processes::kWait);
    visible.resize(model_.visible_count());
    const auto place = places_.find(visible);
    if (place == places_.end()) throw Inexact();
    const auto option = options_[state].find(question_.choices[period][place->second]);
    if (option == options_[state].end()) throw Inexact();
    return option->second;
  }

  static Fraction reach(const Option& option, const Fractions& values) {
    Fraction sum = 0;
    for (const auto& [to, weight] : option.moves) sum += weight * values[to];
    return sum;
  }

  static Fraction drift(std::size_t state, const Option& option, const Fractions& values) {
    Fraction sum = 0;
    for (const auto& [to, weight] : option.moves) sum += weight * (values[to] - values[state]);
    return sum;
  }

  // By how much an option is worse than the one chosen, per unit of time.
  Fraction excess(std::size_t state, const Option& option) const {
    if (question_.has_horizon) return option.cost + reach(option, later_) - value_[state];
    return option.cost - gain_[state] - killing_ * value_[state] + drift(state, option, value_);
  }

  void check_optimal(bool compares_values) const {
    for (std::size_t state = 0; question_.must_be_optimal && state < options_.size(); ++state) {
      for (const auto& entry : options_[state]) {
        const Fraction rise = drift(state, entry.second, gain_);
        if (rise < 0 || (rise == 0 && compares_values && excess(state, entry.second) < 0))
          throw Inexact();
      }
    }
  }

  void induct() {
    gain_ = value_ = Fractions(options_.size());
    for (std::size_t period = question_.choices.size(); period-- > 0;) {
      later_ = value_;
      for (std::size_t state = 0; state < options_.size(); ++state) {
        const Option& option = chosen(state, period);
        effort_.count(value_[state] = option.cost + reach(option, later_));
      }
      check_optimal(true);
    }
  }

  void evaluate(bool is_average) {
    Moves moves;
    Fractions costs;
    for (std::size_t state = 0; state < options_.size(); ++state) {
      moves.emplace_back(chosen(state, 0).moves).erase(state);
      costs.push_back(chosen(state, 0).cost);
    }
    gain_ = Fractions(moves.size());
    std::vector<bool> unknown(moves.size(), true);
    const Recurrence recurrence = is_average ? recurrence_of(moves) : Recurrence();
    for (const std::vector<std::size_t>& members : recurrence.classes) {
      const Fraction gain = dot(stationary(moves, members), costs);
      for (const std::size_t member : members) gain_[member] = gain;
      unknown[members.front()] = false;
    }
    if (is_average) {
      Fractions inflow;
      for (std::size_t state = 0; state < moves.size(); ++state)
        inflow.push_back(reach(chosen(state, 0), gain_));
      const Fractions passing = solve_onward(moves, recurrence.is_transient, inflow);
      for (std::size_t state = 0; state < moves.size(); ++state)
        costs[state] -= gain_[state] += passing[state];
    }
    value_ = solve_onward(moves, unknown, costs, killing_);
    // With several classes, relative values are fixed only up to a constant in each.
    check_optimal(recurrence.classes.size() <= 1);
  }

  const decision_processes::ControlledModel& controlled_;
  const model::FlatModel& model_;
  const PolicyQuestion& question_;
  bool discrete_;
  Fraction killing_;
  std::size_t running_;
  ExactTerms terms_;
  std::vector<ExactStepper> steppers_;
  Effort effort_;
  StateNumbers numbers_;
  std::map<State, std::size_t> places_;
  std::vector<Option> entries_;  // from each listed state to where its instant events lead
  std::vector<std::map<Choice, Option>> options_;
  Fractions gain_;
  Fractions value_;
  Fractions later_;  // with a horizon, the values one period on
};

}  // namespace

PolicyCosts policy_costs(const decision_processes::ControlledModel& controlled,
                         const PolicyQuestion& question) {
  return ExactDecisions(controlled, question).solve();
}

}  // namespace relc::exact
