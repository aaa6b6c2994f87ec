#include "runtime/solvers/phase_type/birth_death.h"

#include <algorithm>

#include "runtime/solvers/markov/builder.h"
#include "runtime/support/base/numbers.h"

namespace relc::phase_type {
namespace {

struct Rung {
  StateIndex state = 0;
  double birth = 0;  // toward the finish
  double death = 0;
};

// The phases from the farthest to the one beside the finish; empty if they are not on a line.
std::vector<Rung> rungs_of(const Absorption& absorption) {
  const Chain& chain = absorption.chain;
  // A state on a line has at most two that move to it, so with one known their sum gives the other.
  std::vector<std::uint64_t> source_sum(chain.size());
  for (StateIndex i = 0; i < absorption.phase_count(); ++i) {
    markov::for_each_step(chain, i, [&](StateIndex j, double) { source_sum[j] += i + 1; });
  }
  std::vector<Rung> rungs;
  StateIndex nearer = absorption.done();
  std::uint64_t next = source_sum[nearer];
  while (next >= 1 && next <= absorption.phase_count() && rungs.size() < absorption.phase_count()) {
    Rung rung{static_cast<StateIndex>(next - 1)};
    const bool nearer_moves_back = !rungs.empty() && rungs.back().death > 0;
    next = source_sum[rung.state] - (nearer_moves_back ? nearer + 1 : 0);
    bool on_line = true;
    markov::for_each_step(chain, rung.state, [&](StateIndex j, double rate) {
      (j == nearer ? rung.birth : rung.death) = rate;
      on_line = on_line && (j == nearer || (j + 1 == next && j < absorption.phase_count()));
    });
    if (!on_line || rung.birth == 0) return {};
    rungs.push_back(rung);
    nearer = rung.state;
  }
  const bool whole = rungs.size() == absorption.phase_count() && next == 0;
  std::ranges::reverse(rungs);
  return whole ? rungs : std::vector<Rung>();
}

}  // namespace

std::optional<Solved<MeanAndVariance>> birth_death_moments(const Absorption& absorption) {
  const auto is_start = [](double chance) { return chance > 0; };
  if (absorption.chain.discrete || absorption.may_never_finish() ||
      std::ranges::count_if(absorption.initial, is_start) != 1) {
    return std::nullopt;
  }
  const std::vector<Rung> rungs = rungs_of(absorption);
  if (rungs.empty()) return std::nullopt;
  MeanAndVariance step;
  MeanAndVariance total;
  bool started = false;
  for (const Rung& rung : rungs) {
    const markov::Wide mean = (1 + step.mean * rung.death) / rung.birth;
    const markov::Wide carried = (step.variance + step.mean * step.mean) * rung.death;
    step = {mean, carried / rung.birth + mean * mean};
    started = started || is_start(absorption.initial[rung.state]);
    if (started) total = {total.mean + step.mean, total.variance + step.variance};
  }
  const double error = kRoundoff * (8 + 2 * static_cast<double>(rungs.size()));
  return Solved<MeanAndVariance>{total, {"birth-death recurrences", rungs.size() + 1, error}};
}

}  // namespace relc::phase_type
