#pragma once

// Policies for an endless future: discounted, or on long-run average where the killing rate is 0.
//
// Howard's policy iteration, in its multichain form: an option is judged first by how it moves the
// average cost, and then by the second optimality equation. It stops when no option is better in
// any state, visited or not. A method's error is relative to what the policy would cost if all its
// gains were costs too.

#include "runtime/solvers/decision_processes/decision_process.h"

namespace relc::decision_processes {

// Throws HiddenDependence (ties.h).
Solved<Appraisal> optimal_policy(const DecisionProcess& process, const Limits& limits,
                                 markov::Algorithm algorithm = markov::Algorithm::Auto);

Solved<Appraisal> appraise(const DecisionProcess& process, Policy policy, const Limits& limits,
                           markov::Algorithm algorithm = markov::Algorithm::Auto);

}  // namespace relc::decision_processes
