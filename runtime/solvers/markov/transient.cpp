#include <fmt/core.h>

#include <algorithm>

#include "runtime/solvers/markov/state_projection.h"
#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

Evolved standing_still(const Evolution& problem) {
  std::vector<Vector> results;
  for (const double t : problem.times) {
    Vector& result = results.emplace_back(problem.initial.begin(), problem.initial.end());
    for (double& x : result) x *= problem.accumulate ? t : 1;
  }
  return {std::move(results), {"closed form", problem.chain.size(), 0, ErrorKind::Bound}};
}

[[noreturn]] void refuse_horizon(const Evolution& problem) {
  throw TooMuchWork(
      fmt::format("following this chain of {} states up to time {} would take about {:.2g} steps, "
                  "and it does not settle soon enough to skip them",
                  problem.chain.size(), format_number(problem.times.back()),
                  problem.uniformization_rate * problem.times.back()),
      "ask about an earlier time or the long run, or make the fastest rates slower");
}

Evolved evolve(const Chain& chain, std::span<const double> initial, std::span<const double> times,
               bool accumulate, const Request& request) {
  const std::size_t bytes = (times.size() + 8) * chain.size() * sizeof(double);
  if (bytes > (1 << 22)) request.limits.check_memory(bytes, "the distribution at these times");
  const Evolution problem = evolution_of(chain, initial, times, accumulate, request);
  if (times.empty() || times.back() == 0 || chain.target.empty()) return standing_still(problem);
  if (problem.uniformization_rate * times.back() > 1e300) {
    throw LimitError("the fastest rate multiplied by this time is above 1e300",
                     "leave the time out to ask about the long run");
  }
  if (auto on_projection = evolve_by_state_projection(problem)) return std::move(*on_projection);
  return evolve_on_all_states(problem);
}

}  // namespace

Evolution evolution_of(const Chain& chain, std::span<const double> initial,
                       std::span<const double> times, bool accumulate, const Request& request) {
  Evolution problem{chain, initial, times, accumulate, request, exit_weights(chain)};
  // The margin keeps the jump chain aperiodic, and its diagonal clear of cancellation.
  if (!chain.discrete && !chain.target.empty())
    problem.uniformization_rate = std::ranges::max(problem.exits) * 1.0625;
  return problem;
}

Evolved evolve_on_all_states(const Evolution& problem) {
  const FlushSubnormals flush;
  const Request& request = problem.request;
  const double squaring =
      request.algorithm == Algorithm::Iterative ? kInfinity : squaring_work(problem);
  const bool can_square = squaring <= request.max_work;
  const double steps = problem.uniformization_rate * problem.times.back();
  const auto step_work = static_cast<double>(problem.chain.target.size() + problem.chain.size());
  const double least_stepping =
      (steps + 40.0 * static_cast<double>(problem.times.size())) * step_work;
  const bool squaring_is_quick = squaring < 2e4 || squaring < std::min(least_stepping, 1e7);
  if (can_square && (request.algorithm == Algorithm::Direct || squaring_is_quick)) {
    return evolve_by_squaring(problem);
  }
  const double allowed = std::min(squaring, request.max_work);
  auto stepped = evolve_by_uniformization(problem, allowed, allowed / (can_square ? 2 : 40));
  // An error that is only rounding is not worth a long squaring, which would hardly lessen it.
  const double good_enough = std::max(request.tolerance, squaring > 1e7 ? 1e-12 : 0);
  if (stepped && (stepped->method.error <= good_enough || !can_square)) return std::move(*stepped);
  if (!can_square) refuse_horizon(problem);
  return evolve_by_squaring(problem);
}

Solved<std::vector<Vector>> transient(const Chain& chain, std::span<const double> initial,
                                      std::span<const double> times, const Request& request) {
  return evolve(chain, initial, times, false, request);
}

Solved<std::vector<Vector>> accumulated(const Chain& chain, std::span<const double> initial,
                                        std::span<const double> times, const Request& request) {
  return evolve(chain, initial, times, true, request);
}

}  // namespace relc::markov
