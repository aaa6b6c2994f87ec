#pragma once

// Joint states of some variables, under the product of the variables' orders.

#include <optional>
#include <span>

#include "runtime/model/flat/order.h"
#include "runtime/solvers/markov/chain.h"

namespace relc::stochastic_order {

using markov::StateIndex;
using model::StatePosition;
// One position for each variable. The empty row stands for a state below all others.
using Row = std::span<const StatePosition>;

class ProductOrder {
 public:
  explicit ProductOrder(std::vector<model::OrderPtr> orders);

  std::size_t width() const { return orders_.size(); }
  const model::OrderPtr& operator[](std::size_t variable) const { return orders_[variable]; }

  bool at_most(std::size_t variable, StatePosition a, StatePosition b) const {
    const int direction = directions_[variable];
    return direction != 0 ? (b - a) * direction >= 0 : orders_[variable]->at_most(a, b);
  }
  bool at_most(Row a, Row b) const {
    if (a.empty() || b.empty()) return a.empty();
    for (std::size_t variable = 0; variable < a.size(); ++variable) {
      if (a[variable] != b[variable] && !at_most(variable, a[variable], b[variable])) return false;
    }
    return true;
  }
  // It rises strictly with the order.
  std::int64_t rank(std::size_t variable, StatePosition position) const;

 private:
  std::vector<model::OrderPtr> orders_;
  std::vector<int> directions_;  // 1 or -1 where the positions run up or down a chain, else 0
};

// There is at least one variable, and no state is there twice.
class StateSet {
 public:
  StateSet(ProductOrder order, std::vector<StatePosition> rows)
      : order_(std::move(order)), rows_(std::move(rows)) {}

  const ProductOrder& order() const { return order_; }
  std::size_t size() const { return rows_.size() / order_.width(); }
  // From size() on, the state below all others.
  Row operator[](std::size_t state) const {
    return state < size() ? Row(rows_).subspan(state * order_.width(), order_.width()) : Row();
  }
  bool at_most(std::size_t a, std::size_t b) const {
    return order_.at_most((*this)[a], (*this)[b]);
  }

  // Every state after all that are below it.
  std::vector<StateIndex> rising() const;
  // rising(), if every two states are related.
  std::optional<std::vector<StateIndex>> as_chain() const;

 private:
  ProductOrder order_;
  std::vector<StatePosition> rows_;
};

// Finds the states of a set, which must outlive it, by their rows.
class StateFinder {
 public:
  explicit StateFinder(const StateSet& states);
  std::optional<StateIndex> find(Row row) const;

 private:
  std::size_t slot_of(Row row) const;

  const StateSet& states_;
  std::vector<StateIndex> slots_;  // a state's number plus 1
};

// Pairs (worse, better) from which the whole order on the set follows by transitivity.
std::vector<std::pair<StateIndex, StateIndex>> generating_pairs(const StateSet& states,
                                                                const Limits& limits);

}  // namespace relc::stochastic_order
