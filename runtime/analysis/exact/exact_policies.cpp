#include "runtime/analysis/exact/exact_policies.h"

#include <algorithm>
#include <deque>

namespace relc::exact {
namespace {

using decision_processes::Choice;
using model::State;

// Per unit of discounted time.
struct Option {
  Rational cost;
  std::map<std::size_t, Rational> moves;  // discounted, the state itself included
  Rational duration = 1;
};

class ExactDecisions {
 public:
  ExactDecisions(const decision_processes::ControlledModel& controlled,
                 const PolicyQuestion& question, const Limits& limits)
      : limits_(limits),
        controlled_(controlled),
        model_(controlled.model),
        question_(question),
        discrete_(model_.time == model::Time::Discrete),
        killing_(discrete_ ? 1 - question.discount : question.discount_rate),
        running_(std::find(controlled.variables.begin(), controlled.variables.end(),
                           controlled.running) -
                 controlled.variables.begin()),
        terms_(*model_.terms, terms_needed(), controlled.variables) {
    const std::vector<model::TermId> costs = model_.event_costs();
    for (const decision_processes::ChoiceRule& choice : controlled.choices) {
      steppers_.emplace_back(model_, statespace::Group{controlled.variables, choice.events}, limits,
                             costs);
    }
    for (State state : question.listed) {
      places_.emplace(state, places_.size());
      state.resize(controlled.variables.size());
      Option& entry = entries_.emplace_back();
      add_moves(entry, steppers_[decision_processes::kWait].settle(state, entry.cost), 1);
    }
    while (options_.size() < states_.size()) add_state();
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

  std::size_t number_of(const State& state) {
    const auto [entry, is_new] = numbers_.emplace(state, states_.size());
    if (is_new) states_.push_back(state);
    if (states_.size() > kMostStates) throw Inexact();
    return entry->second;
  }

  void add_moves(Option& option, const Spread& reached, const Rational& scale) {
    for (const auto& [state, weight] : reached) {
      State undecided = state;
      undecided[running_] = decision_processes::kUndecided;
      option.moves[number_of(undecided)] += scale * weight;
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
    const Spread beginnings = steppers_[choice].settle(state, option.cost);
    RationalSteps& stepper =
        steppers_[controlled_.choices[choice].is_instant ? decision_processes::kWait : choice];
    for (const auto& [beginning, chance] : beginnings) {
      terms_.run(beginning);
      Rational cost = terms_.number(0);
      Spread next = stepper.step(beginning, cost);
      Rational rate = killing_;
      for (const auto& move : next) rate += move.second;
      if (rate == 0 && may_stick) {
        State stuck = beginning;
        stuck[running_] = decision_processes::code_of(decision_processes::kWait);
        option.moves[number_of(stuck)] += chance;
        rate = 1;
      }
      if (rate == 0) next[beginning] = rate = 1;  // a jump to itself changes nothing
      const Rational time = discrete_ ? chance : chance / rate;
      option.cost += time * cost;
      option.duration += time;
      add_moves(option, next, time * question_.discount);
    }
    option.cost /= option.duration;
    for (auto& move : option.moves) move.second /= option.duration;
    return option;
  }

  void add_state() {
    const State state = states_[options_.size()];
    std::map<Choice, Option> options;
    for (Choice choice = 0; choice < std::ssize(controlled_.choices); ++choice) {
      terms_.run(state);
      if (is_stuck(state) ? choice == decision_processes::kWait : terms_.number(1 + choice) != 0)
        options[choice] = option_of(state, choice);
    }
    options_.push_back(std::move(options));
  }

  const Option& chosen(std::size_t state, std::size_t period) const {
    State visible = states_[state];
    if (is_stuck(visible)) return options_[state].at(decision_processes::kWait);
    visible.resize(model_.visible_count());
    const auto place = places_.find(visible);
    if (place == places_.end()) throw Inexact();
    const auto option = options_[state].find(question_.choices[period][place->second]);
    if (option == options_[state].end()) throw Inexact();
    return option->second;
  }

  static Rational reach(const Option& option, const Rationals& values) {
    Rational sum = 0;
    for (const auto& [to, weight] : option.moves) sum += weight * values[to];
    return sum;
  }

  static Rational drift(std::size_t state, const Option& option, const Rationals& values) {
    Rational sum = 0;
    for (const auto& [to, weight] : option.moves) sum += weight * (values[to] - values[state]);
    return sum;
  }

  // By how much an option is worse than the one chosen, per unit of time.
  Rational excess(std::size_t state, const Option& option) const {
    if (question_.has_horizon) return option.cost + reach(option, later_) - value_[state];
    return option.cost - gain_[state] - killing_ * value_[state] + drift(state, option, value_);
  }

  void check_optimal(bool compares_values) const {
    for (std::size_t state = 0; question_.must_be_optimal && state < options_.size(); ++state) {
      for (const auto& entry : options_[state]) {
        const Rational rise = drift(state, entry.second, gain_);
        if (rise < 0 || (rise == 0 && compares_values && excess(state, entry.second) < 0))
          throw Inexact();
      }
    }
  }

  void induct() {
    gain_ = value_ = Rationals(options_.size());
    for (std::size_t period = question_.choices.size(); period-- > 0;) {
      later_ = value_;
      for (std::size_t state = 0; state < options_.size(); ++state) {
        const Option& option = chosen(state, period);
        value_[state] = option.cost + reach(option, later_);
      }
      check_optimal(true);
    }
  }

  void evaluate(bool is_average) {
    const std::size_t size = options_.size();
    markov::Chain graph;
    Rationals weights;
    Rationals costs;
    for (std::size_t state = 0; state < size; ++state) {
      for (const auto& [to, weight] : chosen(state, 0).moves) {
        if (to == state) continue;
        graph.target.push_back(static_cast<markov::StateIndex>(to));
        weights.push_back(weight);
      }
      graph.row_start.push_back(graph.target.size());
      costs.push_back(chosen(state, 0).cost);
    }
    const markov::DirectSolver<Rational> solver(graph, weights, limits_);
    const markov::Classes& classes = solver.classes();
    gain_ = Rationals(size);
    std::vector<bool> unknown(size, true);
    if (is_average) {
      Rationals paid = solver.stationary();
      for (std::size_t state = 0; state < size; ++state) paid[state] *= costs[state];
      for (std::size_t c = 0; c < classes.count(); ++c) {
        const Rational gain = solver.total_in(c, paid);
        for (const std::size_t member : classes.members(c)) gain_[member] = gain;
        unknown[classes.members(c).front()] = !classes.closed[c];
      }
      Rationals inflow;
      for (std::size_t state = 0; state < size; ++state)
        inflow.push_back(reach(chosen(state, 0), gain_));
      const Rationals passing = solver.total_cost(inflow, solver.transient(), 0);
      for (std::size_t state = 0; state < size; ++state)
        costs[state] -= gain_[state] += passing[state];
    }
    value_ = solver.total_cost(costs, unknown, killing_);
    // With several classes, relative values are fixed only up to a constant in each.
    check_optimal(!is_average || std::ranges::count(classes.closed, true) <= 1);
  }

  const Limits& limits_;
  const decision_processes::ControlledModel& controlled_;
  const model::FlatModel& model_;
  const PolicyQuestion& question_;
  bool discrete_;
  Rational killing_;
  std::size_t running_;
  model::ExactEvaluator<Rational> terms_;
  std::deque<RationalSteps> steppers_;
  std::vector<State> states_;
  std::map<State, std::size_t> numbers_;
  std::map<State, std::size_t> places_;
  std::vector<Option> entries_;  // from each listed state to where its instant events lead
  std::vector<std::map<Choice, Option>> options_;
  Rationals gain_;
  Rationals value_;
  Rationals later_;  // with a horizon, the values one period on
};

}  // namespace

PolicyCosts policy_costs(const decision_processes::ControlledModel& controlled,
                         const PolicyQuestion& question, const Limits& limits) {
  return ExactDecisions(controlled, question, limits).solve();
}

}  // namespace relc::exact
