#pragma once

// The usual stochastic order: a is at most b if a(U) <= b(U) for every increasing set U. Increasing
// sets are never listed; see max_flow.h.

#include "runtime/solvers/stochastic_order/state_set.h"

namespace relc::stochastic_order {

// Two sides that differ by less than this share are a tie.
inline constexpr double kTie = 1e-13;

// A set on which the order fails.
struct Excess {
  // The states at or above one of `edge`, where the worse side has more; or else those at or below
  // one of them, where the better side has more.
  bool increasing = true;
  std::vector<std::vector<StatePosition>> edge;
  double of_worse = 0;
  double of_better = 0;

  bool contains(const ProductOrder& order, Row state) const;
};

// Nothing if `worse` is at most `better`. Both add up to 1. Both tails are looked at, so a
// difference among tiny chances is not lost beside the large ones.
std::optional<Excess> compare_distributions(const StateSet& states, std::span<const double> worse,
                                            std::span<const double> better, double tie,
                                            const Limits& limits);

struct Mass {
  Row state;
  double amount = 0;
};

// The same for a few masses, on the increasing or on the decreasing sets alone. The totals may
// differ.
std::optional<Excess> compare_masses(const ProductOrder& order, std::span<const Mass> worse,
                                     std::span<const Mass> better, bool increasing, double tie);

}  // namespace relc::stochastic_order
