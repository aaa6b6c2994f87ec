#pragma once

// Probabilities in a diagram whose factors are independent, in any type of number. Only sums of
// products are formed. Each factor's probabilities must sum to 1, as a path may skip the factor.

#include <numeric>
#include <span>
#include <type_traits>
#include <vector>

#include "runtime/solvers/decision_diagrams/diagram.h"

namespace relc::decision_diagrams {

// One list for each factor, module or level.
template <class Number>
using Chances = std::vector<std::vector<Number>>;

// Rescaled so that each list sums to 1 in that precision too. A path that skips a level counts it
// as exactly 1, and a difference between two results would show any excess.
inline Chances<long double> in_extended_precision(std::span<const std::vector<double>> factors) {
  Chances<long double> extended;
  extended.reserve(factors.size());
  for (const std::vector<double>& given : factors) {
    std::vector<long double>& chances = extended.emplace_back(given.begin(), given.end());
    const long double total = std::accumulate(chances.begin(), chances.end(), 0.0L);
    for (long double& chance : chances) chance /= total;
  }
  return extended;
}

// The chance of each branch of each level, given those of the factors' states and of the terminals
// of the modules inside.
template <class Number>
Chances<Number> branch_chances(const Diagram& diagram, std::span<const std::vector<Number>> factors,
                               const Chances<Number>& modules) {
  // A branch may gather a million states.
  using Wide = std::conditional_t<std::is_same_v<Number, double>, long double, Number>;
  Chances<Number> chances;
  chances.reserve(diagram.levels.size());
  std::vector<Wide> sums;
  for (const Level& level : diagram.levels) {
    if (level.is_module) {
      chances.push_back(modules[level.source]);
      continue;
    }
    sums.assign(level.arity, Wide(0));
    for (std::size_t state = 0; state < level.branch_of_state.size(); ++state) {
      sums[level.branch_of_state[state]] += factors[level.source][state];
    }
    chances.emplace_back(sums.begin(), sums.end());
  }
  return chances;
}

// The chance that the path from the root passes through each node.
template <class Number>
std::vector<Number> arrival_chances(const Diagram& diagram, const Chances<Number>& branches) {
  std::vector<Number> arrivals(diagram.size(), Number(0));
  arrivals.back() = Number(1);
  for (NodeId node = diagram.root(); !diagram.is_terminal(node); --node) {
    const std::vector<Number>& chances = branches[diagram.node_levels[node]];
    const NodeId* children = &diagram.all_children[diagram.first_children[node]];
    const Number arrival = arrivals[node];
    for (std::size_t branch = 0; branch < chances.size(); ++branch) {
      arrivals[children[branch]] += arrival * chances[branch];
    }
  }
  return arrivals;
}

// The chance of each terminal of each module. The last list is the function's distribution.
template <class Number>
Chances<Number> module_chances(const ModularDiagram& diagram,
                               std::span<const std::vector<Number>> factors) {
  Chances<Number> modules;
  modules.reserve(diagram.modules.size());
  for (const Diagram& module : diagram.modules) {
    const std::vector<Number> arrivals =
        arrival_chances(module, branch_chances(module, factors, modules));
    modules.emplace_back(arrivals.begin(), arrivals.begin() + module.terminal_count);
  }
  return modules;
}

}  // namespace relc::decision_diagrams
