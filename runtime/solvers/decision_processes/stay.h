#pragma once

#include "runtime/solvers/decision_processes/controlled_model.h"
#include "runtime/solvers/statespace/stepper.h"

namespace relc::decision_processes {

using statespace::WeightedStates;
using statespace::Word;

// What happens from one decision to the next. In continuous time the cost and the weights are per
// unit of discounted time. In discrete time they are a period's cost and chances.
struct Sojourn {
  explicit Sojourn(std::size_t words) : next(words) {}

  WeightedStates next;  // the state itself may be among them
  double cost = 0;
  double duration = 1;  // discounted; infinite if nothing ever happens and nothing is discounted
};

// Some of a model's events, ready to be run.
struct Moves {
  Moves(const model::FlatModel& model, statespace::Group events, const statespace::Layout& layout,
        const Limits& limits, std::span<const model::TermId> costs)
      : group(std::move(events)), stepper(model, group, layout, limits, costs) {}

  statespace::Group group;
  statespace::Stepper stepper;
};

}  // namespace relc::decision_processes
