#include "runtime/solvers/phase_type/absorption.h"

#include <algorithm>

#include "runtime/solvers/markov/builder.h"
#include "runtime/support/base/numbers.h"

namespace relc::phase_type {
namespace {

// The chain with state i renamed name[i]. The states named below `kept` keep their moves and their
// order; the two names from there on have no moves.
Absorption renamed(const Chain& chain, std::span<const double> initial,
                   const std::vector<StateIndex>& name, StateIndex kept) {
  Absorption result{.initial = Vector(kept + 2), .finishing = Vector(kept + 2)};
  markov::ChainBuilder builder(kept + 2, chain.discrete);
  for (StateIndex i = 0; i < chain.size(); ++i) {
    result.initial[name[i]] += initial[i];
    if (name[i] >= kept) continue;
    markov::for_each_step(chain, i, [&](StateIndex j, double weight) {
      builder.add(name[j], weight);
      if (name[j] == kept) result.finishing[name[i]] += weight;
    });
    builder.end_row();
  }
  builder.end_row();
  builder.end_row();
  result.chain = builder.take();
  result.classes = markov::find_classes(result.chain, result.initial);
  return result;
}

template <class IsKept, class IsTarget>
Absorption keeping(const Chain& chain, std::span<const double> initial, const IsKept& is_kept,
                   const IsTarget& is_target) {
  StateIndex kept = 0;
  std::vector<StateIndex> name(chain.size());
  for (StateIndex i = 0; i < chain.size(); ++i) name[i] = is_kept(i) ? kept++ : markov::kNoState;
  for (StateIndex i = 0; i < chain.size(); ++i) {
    if (name[i] == markov::kNoState) name[i] = is_target(i) ? kept : kept + 1;
  }
  return renamed(chain, initial, name, kept);
}

}  // namespace

Absorption absorb(const Chain& chain, std::span<const double> initial,
                  const std::vector<bool>& targets) {
  Absorption all = keeping(
      chain, initial, [&](StateIndex i) { return !targets[i]; },
      [&](StateIndex i) { return targets[i]; });
  const markov::Classes& classes = all.classes;
  std::vector<bool> can_finish(classes.count());
  for (std::size_t c = classes.count(); c-- > 0;) {
    for (const StateIndex i : classes.members(c)) {
      markov::for_each_step(all.chain, i, [&](StateIndex j, double) {
        if (j == all.done() || can_finish[classes.of_state[j]]) can_finish[c] = true;
      });
    }
  }
  const auto is_phase = [&](StateIndex i) {
    return i < all.phase_count() && classes.is_reached(i) && can_finish[classes.of_state[i]];
  };
  StateIndex phases = 0;
  while (is_phase(phases)) ++phases;
  if (phases == all.phase_count()) return all;
  return keeping(all.chain, all.initial, is_phase, [&](StateIndex i) { return i == all.done(); });
}

MoveCounts moves_to_finish(const Absorption& absorption) {
  const Chain& chain = absorption.chain;
  Vector least(chain.size(), kInfinity);
  Vector greatest(chain.size(), 0);
  std::vector<StateIndex> queue;
  for (StateIndex i = 0; i < chain.size(); ++i) {
    if (absorption.initial[i] == 0) continue;
    least[i] = 0;
    queue.push_back(i);
  }
  for (std::size_t next = 0; next < queue.size(); ++next) {
    markov::for_each_step(chain, queue[next], [&](StateIndex j, double) {
      if (least[j] < kInfinity) return;
      least[j] = least[queue[next]] + 1;
      queue.push_back(j);
    });
  }
  bool has_cycle = false;
  for (const StateIndex i : absorption.classes.states) {
    if (i >= absorption.phase_count()) continue;
    markov::for_each_step(chain, i, [&](StateIndex j, double) {
      has_cycle = has_cycle || absorption.classes.of_state[j] == absorption.classes.of_state[i];
      greatest[j] = std::max(greatest[j], greatest[i] + 1);
    });
  }
  return {least[absorption.done()], has_cycle ? kInfinity : greatest[absorption.done()]};
}

}  // namespace relc::phase_type
