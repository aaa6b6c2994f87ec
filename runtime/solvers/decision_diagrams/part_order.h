#pragma once

#include <optional>
#include <vector>

#include "runtime/model/flat/order.h"

namespace relc::decision_diagrams {

using model::StatePosition;

// The finite order of one part's states, as it is or upside down.
class PartOrder {
 public:
  PartOrder(model::OrderPtr order, bool is_reversed);

  StatePosition size() const { return order_->size(); }
  // The state above all others, if there is one.
  std::optional<StatePosition> top() const { return top_; }
  bool at_most(StatePosition a, StatePosition b) const {
    return is_reversed_ ? order_->at_most(b, a) : order_->at_most(a, b);
  }
  // The states that are above this one with none in between.
  const std::vector<StatePosition>& covers(StatePosition state) const { return covers_[state]; }

 private:
  model::OrderPtr order_;
  bool is_reversed_;
  std::optional<StatePosition> top_;
  std::vector<std::vector<StatePosition>> covers_;
};

// The states by rising height.
std::vector<StatePosition> rising_states(const model::Order& order);

}  // namespace relc::decision_diagrams
