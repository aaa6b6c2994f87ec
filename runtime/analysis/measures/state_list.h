#pragma once

// System states: the positions of a model's visible variables.

#include "runtime/analysis/measures/analysis.h"
#include "runtime/analysis/measures/horizon.h"

namespace relc::measures {

// How many can be reached.
double reachable_state_count(Analysis& analysis);

// A system's reachable states in lexicographic order, or all the states of a component.
std::vector<model::State> state_list(Analysis& analysis);

// At each moment, the chance of each state of the list, and of any other that `from` reaches.
Solved<std::vector<std::map<model::State, double>>> state_distribution(Analysis& analysis,
                                                                       const Horizon& horizon,
                                                                       const Question& question);

// The levels that a model has whether or not it reaches them: those that it names, and those of
// a component's states.
std::vector<double> declared_levels(const model::FlatModel& model);

// The rate matrix over the state list or, in discrete time, the transition matrix.
std::vector<Vector> generator_matrix(Analysis& analysis);

// Whether the model is a single component, whose states are written without brackets.
bool is_component(const model::FlatModel& model);

}  // namespace relc::measures
