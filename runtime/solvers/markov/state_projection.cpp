#include "runtime/solvers/markov/state_projection.h"

#include <algorithm>
#include <cmath>

#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/markov/class_solver.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

// One more state, the first, is reached from all the others at `rate` and starts the chain afresh.
Chain with_timed_restarts(const Chain& chain, std::span<const double> initial, double rate) {
  ChainBuilder builder(chain.size() + 1, false);
  builder.reserve(chain.target.size() + 2 * chain.size());
  for (StateIndex i = 0; i < chain.size(); ++i) builder.add(i + 1, initial[i] * rate);
  builder.end_row();
  for (StateIndex i = 0; i < chain.size(); ++i) {
    for_each_step(chain, i, [&](StateIndex j, double weight) { builder.add(j + 1, weight); });
    builder.add(0, rate);
    builder.end_row();
  }
  return builder.take();
}

// The states whose flow is at least a power of 2, the greatest for which the flow from them to the
// others is at most `allowed`. A state with no moves costs nothing, and is kept.
std::vector<StateIndex> busiest_states(const Evolution& problem, const Vector& guess,
                                       double allowed) {
  constexpr int kRanks = 1024;
  const Chain& chain = problem.chain;
  std::vector<int> rank(chain.size());
  for (std::size_t i = 0; i < rank.size(); ++i) {
    if (problem.exits[i] == 0 || problem.initial[i] > 0) continue;
    const double flow = guess[i] * problem.exits[i] / problem.uniformization_rate;
    rank[i] = flow > 0 ? std::clamp(-std::ilogb(flow), 0, kRanks - 1) : kRanks - 1;
  }
  Vector crossing(kRanks);  // from the states of this rank or less to the others
  for (StateIndex i = 0; i < chain.size(); ++i) {
    if (guess[i] == 0) continue;
    for_each_step(chain, i, [&](StateIndex j, double weight) {
      for (int cut = rank[i]; cut < std::min(rank[j], rank[i] + 64); ++cut)
        crossing[cut] += guess[i] * weight;
    });
  }
  int cut = kRanks - 1;
  while (cut > 0 && crossing[cut - 1] <= allowed) --cut;
  std::vector<StateIndex> kept;
  for (StateIndex i = 0; i < chain.size(); ++i) {
    if (rank[i] <= cut) kept.push_back(i);
  }
  return kept;
}

// State 0 stands for all that are left out, and state k + 1 is kept[k].
class Projection {
 public:
  Projection(const Evolution& whole, std::vector<StateIndex> kept)
      : whole_(whole), kept_(std::move(kept)), initial_(restricted(whole.initial, 0)) {
    std::vector<StateIndex> place(whole.chain.size());
    for (StateIndex k = 0; k < kept_.size(); ++k) place[kept_[k]] = k + 1;
    ChainBuilder builder(kept_.size() + 1, false);
    builder.end_row();
    for (const StateIndex i : kept_) {
      for_each_step(whole.chain, i,
                    [&](StateIndex j, double weight) { builder.add(place[j], weight); });
      builder.end_row();
    }
    chain_ = builder.take();
    for (const auto weights : whole.request.watched) {
      ends_.push_back(restricted(weights, 0));
      ends_.push_back(restricted(weights, std::ranges::max(weights)));
    }
  }

  // `doubt` takes the widest bracket, relative, which the error includes.
  Evolved evolve(double tolerance, double least_sum, double& doubt) const {
    Request request = whole_.request;
    request.tolerance = tolerance;
    request.watched.assign(ends_.begin(), ends_.end());
    Evolution problem = evolution_of(chain_, initial_, whole_.times, whole_.accumulate, request);
    problem.least_sum = least_sum;
    Evolved evolved = evolve_on_all_states(problem);
    doubt = 0;
    for (Vector& masses : evolved.value) {
      for (std::size_t end = 0; end < ends_.size(); end += 2) {
        const double gap = masses[0] * ends_[end + 1][0];
        if (gap > 0) doubt = std::max(doubt, gap / dot(masses, ends_[end]));
      }
      Vector all(whole_.chain.size());
      for (std::size_t k = 0; k < kept_.size(); ++k) all[kept_[k]] = masses[k + 1];
      masses = std::move(all);
    }
    evolved.method.include(
        {"finite state projection", 0, doubt * (1 + evolved.method.error), ErrorKind::Bound});
    evolved.method.states = whole_.chain.size();
    return evolved;
  }

 private:
  Vector restricted(std::span<const double> values, double outside) const {
    Vector own{outside};
    for (const StateIndex i : kept_) own.push_back(values[i]);
    return own;
  }

  const Evolution& whole_;
  std::vector<StateIndex> kept_;
  Vector initial_;
  Chain chain_;
  std::vector<Vector> ends_;  // of each watched sum's bracket, the lower and then the upper
};

std::optional<Evolved> try_projections(const Evolution& problem) {
  constexpr double kSweepsPerGuess = 2000;
  const Chain& chain = problem.chain;
  const Request& request = problem.request;
  const double time = problem.times.back();
  const double aim = request.tolerance / 4;
  const Vector guess =
      guess_distribution(chain, problem.initial, time,
                         {request.limits, aim / 8, request.watched, Algorithm::Iterative,
                          kSweepsPerGuess * move_count(chain)});
  double least_sum = 1;
  for (const auto weights : request.watched) {
    if (const double greatest = std::ranges::max(weights); greatest > 0)
      least_sum = std::min(least_sum, dot(guess, weights) / greatest);
  }
  // Earlier sums may be far smaller than the guess at the last.
  const double hint = std::min(least_sum / 16, problem.times.size() == 1 ? 1 : problem.least_sum);
  double allowed_flow = aim / 1.5 * least_sum / time;
  for (int attempt = 0; attempt < 2 && allowed_flow > 0; ++attempt) {
    std::vector<StateIndex> kept = busiest_states(problem, guess, allowed_flow);
    if (4 * kept.size() > 3 * chain.size()) break;
    double doubt = 0;
    Evolved evolved =
        Projection(problem, std::move(kept)).evolve(request.tolerance - aim, hint, doubt);
    if (doubt <= aim) return evolved;
    allowed_flow *= aim / doubt / 10;
  }
  return std::nullopt;
}

}  // namespace

bool is_long_transient(const Chain& chain, double time) {
  constexpr double kManySteps = 12'000;
  return !chain.discrete && std::ranges::max(exit_weights(chain)) * time > kManySteps;
}

Vector guess_distribution(const Chain& chain, std::span<const double> initial, double time,
                          const Request& request) {
  const Chain restarting = with_timed_restarts(chain, initial, 1 / time);
  Vector start(restarting.size());
  start[0] = 1;
  const Classes classes = find_classes(restarting, start);
  const auto reached = classes.members(0);
  std::vector<Vector> weights;
  for (const auto given : request.watched) {
    Vector& own = weights.emplace_back();
    for (const StateIndex i : reached) own.push_back(i == 0 ? 0 : given[i - 1]);
  }
  const Vector shares = ClassSolver(Block(restarting, classes, 0), request, Proof::Skipped)
                            .stationary({weights.begin(), weights.end()})
                            .value;
  // Half the time is spent in the state that restarts.
  Vector guess(chain.size());
  for (std::size_t k = 1; k < reached.size(); ++k) guess[reached[k] - 1] = 2 * shares[k];
  return guess;
}

std::optional<Evolved> evolve_by_state_projection(const Evolution& problem) {
  constexpr std::size_t kLargeChain = 10'000;
  constexpr double kMostMoves = 1.6e8;  // its copies take some 100 bytes for each
  const Chain& chain = problem.chain;
  const Request& request = problem.request;
  if (request.watched.empty() || request.algorithm != Algorithm::Auto ||
      chain.size() < kLargeChain || !is_long_transient(chain, problem.times.back()) ||
      move_count(chain) > kMostMoves)
    return std::nullopt;
  // The whole chain may settle where its projection does not.
  return attempt<TooMuchWork>(request.limits, [&] { return try_projections(problem); })
      .value_or(std::nullopt);
}

}  // namespace relc::markov
