#pragma once

#include <exception>

#include "runtime/solvers/decision_processes/decision_process.h"

namespace relc::decision_processes {

// Options that differ by less than this share of the terms that make up their costs are tied.
inline constexpr double kTie = 1e-12;

// No one choice is best in all the states that look like `state`.
struct HiddenDependence : std::exception {
  explicit HiddenDependence(StateIndex one) : state(one) {}
  StateIndex state;
};

// In each state the first of its best options, among those that are best in all states like it.
Policy first_of_best(const DecisionProcess& process, const std::vector<bool>& is_best);

}  // namespace relc::decision_processes
