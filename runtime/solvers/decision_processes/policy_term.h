#pragma once

// A policy as a term, whose value is the choice in each state.

#include "runtime/solvers/decision_processes/decision_space.h"

namespace relc::decision_processes {

// System states, each once. The others wait.
using PolicyTable = std::vector<std::pair<model::State, Choice>>;

// A walk through the table's reduced decision diagram, with one look-up for each variable however
// many states there are.
model::TermId policy_term(const model::FlatModel& model, PolicyTable table, const Limits& limits);

// Throws where the table names an action that is not allowed.
void check_named_actions(const ControlledModel& controlled, const PolicyTable& table);

// The option that the term picks in each state. Throws where it is not allowed.
Policy policy_in(const DecisionSpace& space, const ControlledModel& controlled,
                 model::TermId policy);

}  // namespace relc::decision_processes
