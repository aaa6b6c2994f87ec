#pragma once

// What each choice leads to, state by state. States are packed in layout(), with no choice made.

#include "runtime/solvers/decision_processes/general_sojourns.h"

namespace relc::decision_processes {

class Sojourns {
 public:
  // `killing` is the discount rate in continuous time. The arguments outlive it.
  Sojourns(const ControlledModel& controlled, double killing, const Limits& limits);
  Sojourns(const Sojourns&) = delete;
  Sojourns& operator=(const Sojourns&) = delete;

  const statespace::Layout& layout() const { return layout_; }

  const std::vector<Choice>& allowed(const Word* state);

  // Where an action leads at once to a state from which nothing ever happens, that state is given
  // with its choice made, since no other will be asked for. It may be passed back here.
  const Sojourn& stay(const Word* state, Choice choice);
  std::optional<Choice> choice_made(const Word* state) const;

  // The states in which the latest stay began, after whatever took no time.
  const WeightedStates& beginnings() const { return beginnings_; }
  // Whether nothing happened at once in it.
  bool began_in_place() const { return began_in_place_; }

  // Runs the instant events, and gives their expected cost.
  double settle(WeightedStates& states) { return instants(kWait).settle(states); }

  // The largest relative error of a sojourn so far, beyond rounding.
  double error() const { return general_ ? general_->error() : 0; }

 private:
  statespace::Stepper& instants(Choice choice);
  void run_from(const Word* state, Choice choice, Sojourn& result);
  void combine_beginnings(Choice choice, double lump);
  void clear_choices(WeightedStates& states) const;

  const ControlledModel& controlled_;
  const model::FlatModel& model_;
  double killing_;
  const Limits& limits_;
  statespace::Layout layout_;
  std::size_t running_entry_;
  std::vector<model::TermId> costs_;  // by event
  model::Evaluator guards_;
  std::optional<GeneralSojourns> general_;
  struct Compiled {
    std::unique_ptr<Moves> instants;
    std::unique_ptr<Moves> moves;
    std::optional<model::Evaluator> cost;
  };
  std::vector<Compiled> compiled_;  // by choice, when first needed

  model::State positions_;
  std::vector<Choice> allowed_;
  WeightedStates beginnings_;
  bool began_in_place_ = true;
  Sojourn stay_;
  Sojourn part_;
};

}  // namespace relc::decision_processes
