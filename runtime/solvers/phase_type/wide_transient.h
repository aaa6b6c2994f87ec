#pragma once

// The distribution of a chain at a time, in numbers that cannot underflow: uniformization (Jensen
// 1953) with every term kept, so that each entry has its relative accuracy however small it is.

#include <optional>

#include "runtime/solvers/markov/chain.h"
#include "runtime/solvers/markov/wide.h"

namespace relc::phase_type {

// `time` is finite. Nothing if that takes too many steps.
std::optional<Solved<std::vector<markov::Wide>>> wide_transient(const markov::Chain& chain,
                                                                std::span<const double> initial,
                                                                double time, const Limits& limits);

}  // namespace relc::phase_type
