#pragma once

// Serfozo's equivalence (Wood, Theorem 7.6). A period is a tick of a Poisson clock of rate γ, no
// slower than any state under any choice. A jump of rate λ then has the chance λ / γ, and a cost
// per unit of time is divided by β + γ. With the discount γ / (β + γ), every policy keeps its
// discounted cost; for β = 0, its average cost per period is 1 / γ of that per unit of time.

#include "runtime/solvers/decision_processes/controlled_model.h"

namespace relc::decision_processes {

// γ. Throws unless the model is in continuous time and all its stays are exponential.
double uniform_rate(const ControlledModel& controlled, const Limits& limits);

// The model as it waits, with its actions still listed.
model::FlatModel uniformized(model::FlatModel model, double rate, double discount_rate);
ControlledModel uniformized(ControlledModel controlled, double rate, double discount_rate);

}  // namespace relc::decision_processes
