#pragma once

// The questions that every chain can answer, from the distribution `initial`.
//
// Each picks its own algorithm and reports the error that it reached, which may exceed the
// tolerance: the caller must compare. A result that is exactly 0 in theory is exactly 0. In
// discrete time, times are whole periods and a total up to t covers the periods 0 to t - 1.

#include "runtime/solvers/markov/chain.h"

namespace relc::markov {

using Vector = std::vector<double>;

// The long-run share of time in each state, with any closed classes and periods.
Solved<Vector> long_run(const Chain& chain, std::span<const double> initial,
                        const Request& request);

// The distribution at each of `times`, which are finite and rising.
Solved<std::vector<Vector>> transient(const Chain& chain, std::span<const double> initial,
                                      std::span<const double> times, const Request& request);

// The expected time spent in each state up to each of `times`, which are finite and rising.
Solved<std::vector<Vector>> accumulated(const Chain& chain, std::span<const double> initial,
                                        std::span<const double> times, const Request& request);

// The expected time ever spent in each state: infinite in the closed classes that can be reached,
// to which `watched` does not apply. The mean time to failure is its sum over the working states
// of a chain whose failed states have no moves.
Solved<Vector> total_sojourn(const Chain& chain, std::span<const double> initial,
                             const Request& request);

// Whether some closed class of a discrete-time chain has a period above 1.
bool is_periodic(const Chain& chain);

}  // namespace relc::markov
