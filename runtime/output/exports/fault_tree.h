#pragma once

// "The level is below k" as gates over binary events, by Wood's binary expansion (2.3).
//
// A part's states are ranked from worst to best, s_0 to s_M. Its event j, for j < M, has the chance
// P(X = s_j | X is s_j or better). The events are independent, and the part is in the state of the
// first of them that occurs. So "X is s_j or worse" is the OR of events 0 to j, and a monotone
// structure gives a tree without negations.

#include "runtime/model/flat/flat_model.h"
#include "runtime/solvers/decision_diagrams/part_order.h"
#include "runtime/support/base/limits.h"

namespace relc::exports {

struct FaultTree {
  enum class Kind { Never, Always, Event, Not, Vote };
  struct Node {
    Kind kind{};
    std::size_t needed = 0;  // Vote: it occurs when so many of its inputs do; they are distinct
    std::vector<std::size_t> inputs;
    int variable = 0;  // Event
    std::size_t rank = 0;
    std::string name;  // of the subsystem whose failure it is, if any
  };

  std::vector<Node> nodes;  // each before its inputs, so that the top comes first
};

using decision_diagrams::rising_states;

// "pump[2] is down", or "pump[2] is worn, if no worse".
std::string event_label(const model::FlatModel& model, const FaultTree::Node& event);

FaultTree fault_tree_of(const model::FlatModel& model, std::optional<double> level,
                        const Limits& limits);

}  // namespace relc::exports
