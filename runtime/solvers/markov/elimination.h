#pragma once

// State elimination without subtraction (Grassmann, Taksar and Heyman).
//
// For a communicating class with moves R and leaks l, let A = diag(R 1 + l) - R. Eliminating a
// state passes its inflow on to its targets, and drops the moves that then lead from a state to
// itself. A pivot is the sum of the moves that remain, never a difference, so every result has a
// small relative error however stiff the chain. This gives A = (diag(pivot) - L)(I - U).
//
// Number needs +=, *, / and ==, and is made from the weights and from 0 and 1.

#include <type_traits>
#include <utility>

#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/markov/elimination_plan.h"
#include "runtime/solvers/markov/graph.h"

namespace relc::markov {

template <class Number>
class Elimination {
 public:
  // `weight` stands for graph.weight. `leak` is empty for a closed class. The plan must have its
  // neighbours listed, and outlive this.
  template <class Weight>
  Elimination(const Chain& graph, std::span<const Weight> weight, std::span<const Weight> leak,
              const EliminationPlan& plan, const Limits& limits)
      : plan_(&plan), onward_(plan.fill()), back_(plan.fill()), pivot_(graph.size()) {
    Workspace space(plan);
    WorkMeter meter(limits);
    for (StateIndex i = 0; i < graph.size(); ++i) {
      const StateIndex state = plan.state[i];
      space.begin_row(i);
      if (!leak.empty()) space.leak[i] = Number(leak[state]);
      for (std::size_t move = graph.row_start[state]; move < graph.row_start[state + 1]; ++move) {
        space.add_move(plan, i, plan.rank[graph.target[move]], Number(weight[move]));
      }
      for (std::size_t at = space.first; at < graph.size(); ++at) {
        meter.add(static_cast<double>(pass_through(space.earlier[at], i, space)));
      }
      finish_row(i, space);
    }
  }

  // The x with x A = inflow, for a class that leaks: the expected time in each state.
  template <class Value>
  std::vector<Value> sojourn(const std::vector<Value>& inflow) const {
    std::vector<Value> flow(inflow.size());
    for (std::size_t k = 0; k < flow.size(); ++k) flow[k] = inflow[plan_->state[k]];
    for (std::size_t k = 0; k < flow.size(); ++k) {
      if (flow[k] == Value(0)) continue;
      for (std::size_t at = plan_->neighbour_start[k]; at < plan_->neighbour_start[k + 1]; ++at) {
        flow[plan_->neighbour[at]] += flow[k] * Value(onward_[at]);
      }
    }
    flow.back() = flow.back() / Value(pivot_.back());
    return substitute_back(std::move(flow));
  }

  // The x with A x = cost, for a class that leaks: the expected cost until then, from each state.
  std::vector<Number> total_cost(const std::vector<Number>& cost) const {
    std::vector<Number> by_rank(cost.size());
    for (std::size_t k = 0; k < cost.size(); ++k) by_rank[k] = cost[plan_->state[k]];
    for (std::size_t k = 0; k < cost.size(); ++k) {
      by_rank[k] = by_rank[k] / pivot_[k];
      for (std::size_t at = plan_->neighbour_start[k]; at < plan_->neighbour_start[k + 1]; ++at) {
        by_rank[plan_->neighbour[at]] += back_[at] * by_rank[k];
      }
    }
    std::vector<Number> result(cost.size());
    for (std::size_t k = cost.size(); k-- > 0;) {
      for (std::size_t at = plan_->neighbour_start[k]; at < plan_->neighbour_start[k + 1]; ++at) {
        by_rank[k] += onward_[at] * by_rank[plan_->neighbour[at]];
      }
      result[plan_->state[k]] = by_rank[k];
    }
    return result;
  }

  // An x with x A = 0, for a closed class: a multiple of its stationary distribution.
  template <class Value>
  std::vector<Value> balance() const {
    std::vector<Value> flow(pivot_.size(), Value(0));
    flow.back() = Value(1);
    return substitute_back(std::move(flow));
  }

  // The determinant of A or, for a closed class, of A without its last state.
  Number product_of_pivots() const {
    Number product(1);
    for (const Number& pivot : pivot_) product = pivot == Number(0) ? product : product * pivot;
    return product;
  }

 private:
  struct Workspace {
    std::vector<Number> row;   // the moves of the state in hand, by rank
    std::vector<Number> leak;  // a weight for that state; a chance for the earlier ones
    std::vector<StateIndex> seen_by;
    // From `first` on: the earlier ranks that the state leads through, each before its ancestors.
    std::vector<StateIndex> earlier;
    std::size_t first = 0;
    std::vector<std::size_t> next_neighbour;

    explicit Workspace(const EliminationPlan& plan)
        : row(plan.state.size(), Number(0)),
          leak(row),
          seen_by(row.size(), kNoState),
          earlier(row.size()),
          next_neighbour(plan.neighbour_start) {}

    void begin_row(StateIndex i) {
      seen_by[i] = i;
      first = earlier.size();
    }

    void add_move(const EliminationPlan& plan, StateIndex i, StateIndex j, Number weight) {
      row[j] = std::move(weight);
      std::size_t length = 0;
      for (StateIndex k = j; k < i && seen_by[k] != i; k = plan.parent[k]) {
        seen_by[k] = i;
        earlier[length++] = k;
      }
      while (length > 0) earlier[--first] = earlier[--length];
    }
  };

  // Replaces the move from i to the eliminated k by moves to k's targets. Gives the work done.
  std::size_t pass_through(StateIndex k, StateIndex i, Workspace& space) {
    if (space.row[k] == Number(0)) return 1;
    const Number weight = std::exchange(space.row[k], Number(0));
    std::size_t& place_of_i = space.next_neighbour[k];
    while (plan_->neighbour[place_of_i] < i) ++place_of_i;
    back_[place_of_i] = weight;
    space.leak[i] += weight * space.leak[k];

    const std::size_t count = plan_->neighbour_start[k + 1] - plan_->neighbour_start[k];
    const StateIndex* target = &plan_->neighbour[plan_->neighbour_start[k]];
    const Number* chance = &onward_[plan_->neighbour_start[k]];
    if constexpr (!std::is_trivially_copyable_v<Number>) {  // even a product with 0 is costly
      const Number zero(0);
      for (std::size_t at = 0; at < count; ++at) {
        if (chance[at] != zero) space.row[target[at]] += weight * chance[at];
      }
    } else if (target[count - 1] - target[0] == count - 1) {  // a dense run, which vectorises
      Number* row = &space.row[target[0]];
      for (std::size_t at = 0; at < count; ++at) row[at] += weight * chance[at];
    } else {
      for (std::size_t at = 0; at < count; ++at) space.row[target[at]] += weight * chance[at];
    }
    return count;
  }

  void finish_row(StateIndex i, Workspace& space) {
    space.row[i] = Number(0);
    const std::size_t begin = plan_->neighbour_start[i];
    const std::size_t end = plan_->neighbour_start[i + 1];
    pivot_[i] = space.leak[i];
    for (std::size_t at = begin; at < end; ++at) pivot_[i] += space.row[plan_->neighbour[at]];
    if (pivot_[i] == Number(0)) return;  // the last state of a closed class
    for (std::size_t at = begin; at < end; ++at) {
      onward_[at] = std::exchange(space.row[plan_->neighbour[at]], Number(0)) / pivot_[i];
    }
    space.leak[i] = space.leak[i] / pivot_[i];
  }

  // The last entry of `flow` is already a result.
  template <class Value>
  std::vector<Value> substitute_back(std::vector<Value> flow) const {
    for (std::size_t k = flow.size() - 1; k-- > 0;) {
      for (std::size_t at = plan_->neighbour_start[k]; at < plan_->neighbour_start[k + 1]; ++at) {
        flow[k] += flow[plan_->neighbour[at]] * Value(back_[at]);
      }
      flow[k] = flow[k] / Value(pivot_[k]);
    }
    std::vector<Value> result(flow.size());
    for (std::size_t k = 0; k < flow.size(); ++k) result[plan_->state[k]] = std::move(flow[k]);
    return result;
  }

  const EliminationPlan* plan_;
  std::vector<Number> onward_;  // U: the chance that a state moves next to each neighbour
  std::vector<Number> back_;    // L: the weight of each neighbour's move into the state
  std::vector<Number> pivot_;
};

}  // namespace relc::markov
