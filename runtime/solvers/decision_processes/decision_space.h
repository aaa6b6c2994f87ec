#pragma once

// The decision process of a model, over all the states that some policy reaches. For a component
// with finitely many states, that is taken to be all of them.

#include "runtime/solvers/decision_processes/controlled_model.h"
#include "runtime/solvers/statespace/state_store.h"

namespace relc::decision_processes {

// In discrete time the two add up to 1, and each is known to full relative accuracy.
struct Discounting {
  double factor = 1;
  double killing = 0;
};

class DecisionSpace {
 public:
  // `controlled` outlives it. Throws for a state in which nothing is allowed.
  DecisionSpace(const ControlledModel& controlled, Discounting discounting, const Limits& limits);

  const DecisionProcess& process() const { return process_; }
  // The positions of ControlledModel::variables in a state of the process.
  model::State positions(StateIndex state) const;
  // Whether the state is one that an action leads to for good, so that nothing is picked in it.
  bool is_committed(StateIndex state) const { return shown_as_[state] == kNotShown; }

  // The state list: the system states, without what is hidden, in lexicographic order.
  std::size_t listed_count() const { return list_.size(); }
  model::State listed(std::size_t place) const;
  // A state of the process that looks like it. There is none if instant events always leave it.
  std::optional<StateIndex> decided_at(std::size_t place) const;
  // What it costs to start there with nothing hidden. `is_total` is false for an average cost.
  Figure starting_cost(std::size_t place, const std::vector<Figure>& cost, bool is_total) const;

  // The largest total rate of any option, in continuous time with exponential laws.
  double fastest_rate() const { return fastest_rate_; }
  // A choice after which something happens at once, if there is one.
  std::optional<Choice> sudden_choice() const { return sudden_choice_; }
  // The largest relative error of a sojourn, beyond rounding.
  double error() const { return error_; }

 private:
  class Search;
  static constexpr StateIndex kNotShown = std::numeric_limits<StateIndex>::max();

  const ControlledModel& controlled_;
  statespace::Layout layout_;
  std::size_t visible_count_;
  DecisionProcess process_;
  statespace::StateStore states_;
  std::vector<StateIndex> shown_as_;  // by state

  statespace::StateStore shown_;
  std::vector<StateIndex> list_;        // `shown_` in order
  std::vector<StateIndex> first_like_;  // by shown state
  markov::Chain entries_;               // from each shown state, to where the instant events lead
  std::vector<double> entry_cost_;

  double fastest_rate_ = 0;
  std::optional<Choice> sudden_choice_;
  double error_ = 0;
};

}  // namespace relc::decision_processes
