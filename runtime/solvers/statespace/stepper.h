#pragma once

#include <functional>

#include "runtime/solvers/statespace/groups.h"
#include "runtime/solvers/statespace/instant_events.h"

namespace relc::statespace {

// Where a group of a Markov model goes from one state: its jumps with their rates, or one whole
// period with its probabilities. Instant events have run in every state that it gives.
class Stepper {
 public:
  // Throws if an event is not Markov. `amounts` and `stop` are as for EventTable. The arguments
  // outlive it.
  Stepper(const model::FlatModel& model, const Group& group, const Layout& layout,
          const Limits& limits, std::span<const model::TermId> amounts = {},
          model::TermId stop = model::TermPool::kZero);

  // Fills `successors`, in which `state` itself may appear, and returns the amount that the
  // events bring per unit of time. `state` is not read once `successors` is written.
  double step(const Word* state, WeightedStates& successors);

  // In continuous time, each enabled event with the chances of the states that it leads to. One
  // without a rate leads nowhere.
  void for_each_jump(
      const Word* state,
      const std::function<void(int event, bool has_rate, const WeightedStates&)>& visit);

  // Runs the instant events on starting states, and returns their expected amount.
  double settle(WeightedStates& states) { return instants_.settle(states); }

 private:
  double jump(const Word* state, WeightedStates& successors);
  double step_components(const Word* state, WeightedStates& successors);
  double step_component(std::span<const std::uint32_t> transitions, WeightedStates& successors);
  double try_event(EventTable& event, WeightedStates& states);

  bool discrete_;
  EventTable timed_;  // in discrete time, the components' transitions alone
  std::vector<EventTable> chance_events_;
  InstantEvents instants_;
  WeightedStates scratch_;
};

}  // namespace relc::statespace
