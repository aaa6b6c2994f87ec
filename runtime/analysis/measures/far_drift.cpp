#include "runtime/analysis/measures/far_drift.h"

#include <algorithm>
#include <cmath>

#include "runtime/model/flat/evaluator.h"
#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/markov/graph.h"
#include "runtime/solvers/markov/solve.h"
#include "runtime/solvers/statespace/stepper.h"
#include "runtime/support/base/attempt.h"

namespace relc::measures {
namespace {

// The states of the other variables, with one held at a position.
class HeldVariable {
 public:
  HeldVariable(const model::FlatModel& model, const statespace::StateSpace& space,
               std::size_t entry, const Limits& limits)
      : entry_(entry),
        limits_(limits),
        layout_(model, space.variables()),
        stepper_(model, space.exploration().group, layout_, limits, {}, space.exploration().stop),
        stop_(*model.terms, {&space.exploration().stop, 1}, space.variables()),
        phases_(layout_.words()) {
    for (std::size_t state = 0; state < space.size() && phases_.size() < kMostPhases / 4; ++state) {
      const model::State positions = space.positions(state);
      const bool is_high = positions[entry] > space.exploration().ceiling / 2 ||
                           std::ranges::binary_search(space.cut_short(), state);
      if (is_high && !space.is_stopped(state)) phase_of(layout_.pack(positions).data());
    }
  }

  // In the closed class of the others where it rises most.
  FarDrift drift_at(model::StatePosition position) {
    markov::ChainBuilder builder(kMostPhases, false);
    std::vector<FarDrift> speeds;
    statespace::WeightedStates next(layout_.words());
    for (markov::StateIndex phase = 0; phase < phases_.size(); ++phase, builder.end_row()) {
      std::vector<statespace::Word> state(phases_[phase], phases_[phase] + layout_.words());
      layout_.set(state.data(), entry_, position);
      FarDrift& own = speeds.emplace_back();
      if (stops(state.data())) continue;
      stepper_.step(state.data(), next);
      for (std::size_t i = 0; i < next.size(); ++i) {
        if (next.weight(i) == 0) continue;
        const bool is_stop = stops(next[i]);
        const double rise = (is_stop ? 0 : layout_.get(next[i], entry_)) - position;
        (rise > 0 ? own.up : own.down) += next.weight(i) * std::abs(rise);
        if (const auto to = is_stop ? std::nullopt : phase_of(next[i]); to && *to != phase)
          builder.add(*to, next.weight(i));
      }
    }
    return speeds.size() > 1 ? steepest(builder.take(), speeds)
           : speeds.empty()  ? FarDrift{}
                             : speeds[0];
  }

 private:
  static constexpr std::size_t kMostPhases = 256;

  bool stops(const statespace::Word* state) {
    layout_.unpack(state, positions_);
    stop_.run(positions_);
    return stop_[0] != 0;
  }

  // Nothing once there are too many.
  std::optional<markov::StateIndex> phase_of(statespace::Word* state) {
    layout_.set(state, entry_, 0);
    const auto known = phases_.find(state);
    return known || phases_.size() == kMostPhases ? known : phases_.add(state);
  }

  FarDrift steepest(markov::Chain chain, const std::vector<FarDrift>& speeds) {
    const markov::Vector anywhere(chain.size(), 1 / static_cast<double>(chain.size()));
    if (chain.row_start != chain_.row_start || chain.target != chain_.target ||
        chain.weight.plain() != chain_.weight.plain()) {
      chain_ = std::move(chain);
      shares_ = markov::long_run(chain_, anywhere, {limits_}).value;
    }
    const markov::Classes classes = markov::find_classes(chain_, anywhere);
    FarDrift worst;
    for (std::size_t number = 0; number < classes.count(); ++number) {
      double total = 0;
      FarDrift sum;
      for (const markov::StateIndex phase : classes.members(number)) {
        total += shares_[phase];
        sum.up += shares_[phase] * speeds[phase].up;
        sum.down += shares_[phase] * speeds[phase].down;
      }
      if (sum.up > 0 && sum.up * worst.down >= worst.up * sum.down)
        worst = {sum.up / total, sum.down / total};
    }
    return worst;
  }

  std::size_t entry_;
  const Limits& limits_;
  statespace::Layout layout_;
  statespace::Stepper stepper_;
  model::Evaluator stop_;
  statespace::StateStore phases_;
  model::State positions_;
  markov::Chain chain_;  // the last that was solved
  markov::Vector shares_;
};

}  // namespace

FarDrift far_drift(const model::FlatModel& model, const statespace::StateSpace& space,
                   std::size_t entry, const Limits& limits) {
  constexpr double kLogOfNothing = -700;
  HeldVariable held(model, space, entry, limits);
  FarDrift found;
  double log_mass = 0;  // from that at the ceiling; a rise counts twice, to be safe
  for (auto position = space.exploration().ceiling; position <= kFarOut; position += position / 5) {
    // The rates may have no value so far out.
    FarDrift here =
        attempt<Error>(limits, [&] { return held.drift_at(position); }).value_or(FarDrift{});
    if (here.up == 0) return {.may_gather = found.may_gather};
    const double slope = std::log(here.up / here.down);
    log_mass += (slope > 0 ? 2 : 1) * slope * position / 5;
    here.may_gather = found.may_gather || (slope > 1e-12 && log_mass > kLogOfNothing);
    found = here;
  }
  return found;
}

}  // namespace relc::measures
