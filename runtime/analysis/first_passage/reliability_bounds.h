#pragma once

// Bounds on the reliability of a monotone model that starts in its best state m.
//
// QuasiStationary is Lindqvist's Theorem 2: exp(-a t) <= R(t) <= (exp(-a t) - sum of rho(i) b(i,
// t)) / rho(m), where b(i, t) is a lower bound on the reliability from i. If the chain is up-down,
// his Lemma 1 takes b from the chain that may not rise above i; otherwise b is 0. Stationary is his
// Theorem 3: R(t) >= exp(-c t). EsaryProschan is the product of the minimal cuts' own
// reliabilities, which is a lower bound because a monotone up-down chain is associated in time.
//
// In discrete time exp(-a t) becomes (1 - a)^t.

#include "runtime/analysis/first_passage/finding.h"
#include "runtime/analysis/first_passage/passage_laws.h"

namespace relc::first_passage {

enum class BoundTheorem { QuasiStationary, Stationary, EsaryProschan };

struct ReliabilityBounds {
  markov::Vector lower;  // at each time
  markov::Vector upper;
};

// Throws, with the witness, if a hypothesis fails. Unless `at_any_cost`, it throws a LimitError
// sooner than start on a very large calculation.
Solved<ReliabilityBounds> reliability_bounds(Analysis& analysis, TermId works, BoundTheorem theorem,
                                             const markov::Vector& times, double tolerance,
                                             bool at_any_cost);

// For a model that is known to be monotone.
Solved<ReliabilityBounds> esary_proschan(Analysis& analysis, TermId works,
                                         const measures::Start& best, const markov::Vector& times,
                                         double tolerance, bool at_any_cost);

// Refuses a bound, which needs `what`, unless the finding holds.
void require(const Finding& finding, std::string_view what);
// Refuses a bound that was not named, since the model has more than `most` of `what`.
[[noreturn]] void throw_unaffordable(const model::FlatModel& model, double most,
                                     std::string_view what);

}  // namespace relc::first_passage
