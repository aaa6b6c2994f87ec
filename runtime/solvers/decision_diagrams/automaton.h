#pragma once

// Dynamic programming over a row of inputs: each is read in turn, and the readings so far are
// summed up in a state. That gives a diagram in time proportional to its size.

#include <functional>
#include <optional>
#include <vector>

#include "runtime/model/flat/term.h"
#include "runtime/solvers/decision_diagrams/mdd.h"

namespace relc::decision_diagrams {

// Layer i holds, for each state and each reading of input i, a terminal edge or the number of a
// state of layer i + 1. The first layer has one state. There is at least one input.
using Automaton = std::vector<std::vector<Edge>>;

// The sum of one term from each of `addends`, or whether it is at least `cut`. A state is a
// partial sum on which the result still depends. Empty if a layer would have more than
// `most_states`.
Automaton sum_automaton(const std::vector<std::vector<double>>& addends, std::optional<double> cut,
                        ValueTable& values, WorkMeter& meter,
                        std::size_t most_states = ~std::size_t{0});

// Given an input's number, its layer and the number of states after it, marks those to keep. The
// result is unknown from the others.
using Pruning =
    std::function<std::vector<bool>(std::size_t, const std::vector<Edge>&, std::size_t)>;

// Whether the edges that read 1 lead from the source to the sinks. A state tells which nodes of the
// frontier, those with both read and unread edges, are joined to each other and to those ends.
Automaton frontier_automaton(const model::Network& network, WorkMeter& meter,
                             const Pruning& pruning = nullptr);

// The automaton's result when reading r of input i is "inputs[i] has the value readings[i][r]".
// The inputs may share variables, but the work is least when each lies wholly above the next.
Edge run_on_diagrams(const Automaton& automaton, Mdd& mdd, std::span<const Edge> inputs,
                     const std::vector<std::vector<ValueId>>& readings, WorkMeter& meter);

}  // namespace relc::decision_diagrams
