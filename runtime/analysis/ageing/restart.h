#pragma once

// Bloch-Mercier's model: a Markov chain until it fails, a repair of any law, and a restart. She
// numbers the working states from the best, 1, to the worst, m, and calls the failed ones m + 1.

#include "runtime/analysis/ageing/first_life.h"
#include "runtime/analysis/first_passage/finding.h"

namespace relc::ageing {

// Her Definition 2.2, by Proposition 2.1: no move is for the better, every state is left, and
// a(i, j) <= a(i + 1, j) for j >= i + 2. Throws unless the working states are one Markov chain.
first_passage::Finding rh_monotone(Analysis& analysis, TermId works);

// Proposition 3.2: that, and H1: the rates of failure times the mean repairs, A2 r, rise with i.
first_passage::Finding complete_repair_optimal(Analysis& analysis, TermId works, double tolerance);

// Proposition 3.1: the long-run availability if every repair ended in this state.
Solved<double> availability_restarting_in(Analysis& analysis, TermId works,
                                          const model::State& state, double tolerance);

// The working states, better ones first.
std::vector<model::State> working_states(Analysis& analysis, TermId works);

// Whether the life from its start is IFR by her Proposition 2.3, or by Kijima's theorem that she
// cites there, which allows a step back from the best state on.
bool is_ifr_by_monotonicity(const FirstLife& life);

}  // namespace relc::ageing
