#pragma once

// A chain's linear problems in any type of number, class by class with elimination.h. The graph
// gives the structure alone. With the moves w and a killing rate β, A = diag(β + w 1) - w.

#include "runtime/solvers/markov/elimination.h"
#include "runtime/support/algebra/rational.h"

namespace relc::markov {

template <class Number>
class DirectSolver {
 public:
  using Numbers = std::vector<Number>;

  // `weight` stands for graph.weight. The arguments outlive it.
  DirectSolver(const Chain& graph, const Numbers& weight, const Limits& limits)
      : graph_(graph),
        weight_(weight),
        limits_(limits),
        classes_(find_classes(graph, std::vector<double>(graph.size(), 1))) {
    for (StateIndex i = 0; i < graph.size(); ++i) transient_.push_back(classes_.is_transient(i));
  }

  const Classes& classes() const { return classes_; }
  const std::vector<bool>& transient() const { return transient_; }

  // From the start x, the expected time in each transient state, and the chance of first entering
  // each recurrent one. With killing, the expected time in every state: x A^-1.
  Numbers passage(Numbers x, const Number& killing = Number(0)) const {
    for (std::size_t c = 0; c < classes_.count(); ++c) {
      if (classes_.closed[c] && killing == Number(0)) continue;
      const auto block = classes_.members(c);
      solve(block, killing, x, [](const auto& a, const Numbers& b) { return a.sojourn(b); });
      for_each_exit(block, [&](StateIndex i, StateIndex j, const Number& w) { x[j] += x[i] * w; });
    }
    return x;
  }

  // The solution of A x = cost on the states that are `inside`, and 0 on the others.
  Numbers total_cost(Numbers x, const std::vector<bool>& inside, const Number& killing) const {
    for (std::size_t c = classes_.count(); c-- > 0;) {
      std::vector<StateIndex> block;
      for (const StateIndex i : classes_.members(c)) {
        if (inside[i]) block.push_back(i);
        if (!inside[i]) x[i] = Number(0);
      }
      for_each_exit(block, [&](StateIndex i, StateIndex j, const Number& w) { x[i] += w * x[j]; });
      solve(block, killing, x, [](const auto& a, const Numbers& b) { return a.total_cost(b); });
    }
    return x;
  }

  // Each closed class's stationary distribution, side by side.
  Numbers stationary() const {
    Numbers shares(graph_.size(), Number(0));
    for (std::size_t c = 0; c < classes_.count(); ++c) {
      if (!classes_.closed[c]) continue;
      solve(classes_.members(c), Number(0), shares,
            [](const auto& a, const Numbers&) { return a.template balance<Number>(); });
      const Number total = total_in(c, shares);
      for (const StateIndex i : classes_.members(c)) shares[i] = shares[i] / total;
    }
    return shares;
  }

  Numbers long_run(const Numbers& initial) const {
    Numbers shares = stationary();
    if (std::ranges::count(classes_.closed, true) == 1) return shares;
    const Numbers entered = passage(initial);
    for (std::size_t c = 0; c < classes_.count(); ++c) {
      const Number chance = total_in(c, entered);
      for (const StateIndex i : classes_.members(c)) shares[i] = shares[i] * chance;
    }
    return shares;
  }

  Number total_in(std::size_t c, const Numbers& x) const {
    Number total(0);
    for (const StateIndex i : classes_.members(c)) total += x[i];
    return total;
  }

 private:
  using States = std::span<const StateIndex>;  // rising

  template <class Visit>
  void for_each_exit(States block, const Visit& visit) const {
    for (const StateIndex i : block) {
      for (std::size_t move = graph_.row_start[i]; move < graph_.row_start[i + 1]; ++move) {
        const StateIndex j = graph_.target[move];
        if (!std::ranges::binary_search(block, j)) visit(i, j, weight_[move]);
      }
    }
  }

  // A minimum-degree order takes every move as two-way, and can be a poor one where few are.
  static bool is_mostly_two_way(const Chain& chain) {
    const auto row = [&](std::size_t i) {
      return States(chain.target)
          .subspan(chain.row_start[i], chain.row_start[i + 1] - chain.row_start[i]);
    };
    std::size_t two_way = 0;
    for (StateIndex i = 0; i < chain.size(); ++i) {
      for (const StateIndex j : row(i)) two_way += std::ranges::count(row(j), i);
    }
    return 2 * two_way > chain.target.size();
  }

  // Replaces the block's entries of x by what `use` makes of them and of the block's elimination.
  template <class Use>
  void solve(States block, const Number& killing, Numbers& x, const Use& use) const {
    constexpr double kMostWork = 1e8;
    if (block.empty()) return;
    Chain inner;
    Numbers weight;
    Numbers leak(block.size(), killing);
    Numbers own;
    for (const StateIndex i : block) {
      for (std::size_t move = graph_.row_start[i]; move < graph_.row_start[i + 1]; ++move) {
        const auto place = std::ranges::lower_bound(block, graph_.target[move]);
        if (place == block.end() || *place != graph_.target[move]) {
          leak[own.size()] += weight_[move];
          continue;
        }
        inner.target.push_back(static_cast<StateIndex>(place - block.begin()));
        weight.push_back(weight_[move]);
      }
      inner.row_start.push_back(inner.target.size());
      own.push_back(x[i]);
    }
    std::optional<EliminationPlan> plan;
    if (!is_mostly_two_way(inner))
      plan = plan_elimination(inner, Ordering::FarthestFirst, kMostWork, limits_);
    if (!plan) plan = plan_elimination(inner, Ordering::MinimumDegree, kMostWork, limits_);
    if (!plan) throw Inexact();
    list_neighbours(inner, *plan);
    using Span = std::span<const Number>;
    own = use(Elimination<Number>(inner, Span(weight), Span(leak), *plan, limits_), own);
    for (std::size_t k = 0; k < block.size(); ++k) x[block[k]] = std::move(own[k]);
  }

  const Chain& graph_;
  const Numbers& weight_;
  const Limits& limits_;
  Classes classes_;
  std::vector<bool> transient_;
};

}  // namespace relc::markov
