#pragma once

// Most rates are a product of constants and of something that params do not change. The derivative
// of such a rate by a constant c is rate / c in every state, so a large chain needs only the sum of
// rate times worth for each event, and its states can be stepped in batches.

#include <map>
#include <optional>

#include "runtime/solvers/statespace/state_space.h"
#include "runtime/support/base/bounded.h"

namespace relc::exact {

// The derivatives by the constants, where `by_weight` has those by the chain's weights. Nothing if
// params enter an event in another way, or the space has no batches.
std::optional<std::map<model::TermId, Bounded>> slopes_of_rates(
    const model::FlatModel& model, const statespace::StateSpace& space,
    std::span<const model::TermId> amounts, std::span<const Bounded> by_weight,
    const Limits& limits);

}  // namespace relc::exact
