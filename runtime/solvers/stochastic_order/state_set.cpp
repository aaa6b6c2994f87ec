#include "runtime/solvers/stochastic_order/state_set.h"

#include <algorithm>
#include <bit>

#include "runtime/support/base/sequences.h"

namespace relc::stochastic_order {
namespace {

int direction_of(const model::Order& order) {
  if (!order.is_named()) return order.is_worsening() ? -1 : 1;
  bool rises = true;
  bool falls = true;
  for (StatePosition p = 1; p < order.size(); ++p) {
    rises = rises && order.at_most(p - 1, p);
    falls = falls && order.at_most(p, p - 1);
  }
  return rises ? 1 : (falls ? -1 : 0);
}

}  // namespace

ProductOrder::ProductOrder(std::vector<model::OrderPtr> orders) : orders_(std::move(orders)) {
  for (const auto& order : orders_) directions_.push_back(direction_of(*order));
}

std::int64_t ProductOrder::rank(std::size_t variable, StatePosition position) const {
  const int direction = directions_[variable];
  return direction != 0 ? direction * position : orders_[variable]->height(position);
}

std::vector<StateIndex> StateSet::rising() const {
  std::vector<std::int64_t> ranks(size());
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    for (std::size_t v = 0; v < order_.width(); ++v) ranks[i] += order_.rank(v, (*this)[i][v]);
  }
  auto states = first_numbers<StateIndex>(size());
  std::ranges::stable_sort(states, {}, [&](StateIndex i) { return ranks[i]; });
  return states;
}

std::optional<std::vector<StateIndex>> StateSet::as_chain() const {
  std::vector<StateIndex> states = rising();
  for (std::size_t k = 1; k < states.size(); ++k) {
    if (!at_most(states[k - 1], states[k])) return std::nullopt;
  }
  return states;
}

StateFinder::StateFinder(const StateSet& states)
    : states_(states), slots_(std::bit_ceil(2 * states.size() + 1)) {
  for (StateIndex i = 0; i < states.size(); ++i) slots_[slot_of(states[i])] = i + 1;
}

std::size_t StateFinder::slot_of(Row row) const {
  std::uint64_t hash = 0;
  for (const StatePosition position : row) {
    hash = (std::rotl(hash, 23) + static_cast<std::uint64_t>(position) + 1) * 0x9E3779B97F4A7C15;
  }
  for (std::size_t slot = hash >> 24;; ++slot) {
    const StateIndex held = slots_[slot &= slots_.size() - 1];
    if (held == 0 || std::ranges::equal(states_[held - 1], row)) return slot;
  }
}

std::optional<StateIndex> StateFinder::find(Row row) const {
  const StateIndex held = slots_[slot_of(row)];
  return held == 0 ? std::nullopt : std::optional(held - 1);
}

}  // namespace relc::stochastic_order
