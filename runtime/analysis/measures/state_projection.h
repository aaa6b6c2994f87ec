// A large chain over a finite time, on the states that carry its mass.
//
// The search leaves the unlikely states unexplored, and they then keep whatever reaches them. With
// the quantity taken as 0 there the answer is too small, and with its greatest value too large
// (finite state projection). More states are taken until the two agree to the tolerance, so the
// bound on the error does not rest on any guess about what was left out.
#pragma once

#include "runtime/analysis/measures/analysis.h"
#include "runtime/analysis/measures/horizon.h"

namespace relc::measures {

// The combinations of states; 0 if the chain cannot be cut down.
double potential_size(const model::FlatModel& model, const statespace::Group& group);

struct Bracketed {
  Solved<std::vector<Mean>> means;
  double doubt = 0;    // the widest bracket, relative
  double leakage = 0;  // the greatest share of the mass that got to an unexplored state
};

// By how much to multiply the exponent of the threshold. The leakage goes roughly as a power of
// that.
double growth_needed(const Bracketed& found, double aim);

// Of a term that is bounded and not negative. Nothing where the chain proves small, or would be
// needed nearly whole.
std::optional<Solved<std::vector<Mean>>> mean_by_state_projection(
    Analysis& analysis, statespace::Exploration exploration, model::TermId term,
    const Horizon& horizon, double tolerance);

}  // namespace relc::measures
