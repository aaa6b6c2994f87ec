#include "runtime/solvers/decision_diagrams/part_order.h"

#include <algorithm>

#include "runtime/support/base/sequences.h"

namespace relc::decision_diagrams {

std::vector<StatePosition> rising_states(const model::Order& order) {
  auto states = first_numbers<StatePosition>(order.size());
  std::ranges::stable_sort(states, {}, [&](StatePosition state) { return order.height(state); });
  return states;
}

PartOrder::PartOrder(model::OrderPtr order, bool is_reversed)
    : order_(std::move(order)),
      is_reversed_(is_reversed),
      top_(is_reversed ? order_->worst() : order_->best()),
      covers_(order_->size()) {
  std::vector<StatePosition> rising = rising_states(*order_);
  if (is_reversed) std::ranges::reverse(rising);
  const std::size_t reach = order_->is_chain() ? 1 : rising.size();
  for (std::size_t i = 0; i < rising.size(); ++i) {
    std::vector<StatePosition>& covers = covers_[rising[i]];
    for (std::size_t j = i + 1; j < rising.size() && j <= i + reach; ++j) {
      const auto is_below = [&](StatePosition state) { return at_most(state, rising[j]); };
      if (is_below(rising[i]) && std::ranges::none_of(covers, is_below))
        covers.push_back(rising[j]);
    }
  }
}

}  // namespace relc::decision_diagrams
