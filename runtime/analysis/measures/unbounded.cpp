#include "runtime/analysis/measures/unbounded.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "runtime/analysis/measures/far_drift.h"
#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/markov/graph.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"

namespace relc::measures {
namespace {

using model::StatePosition;
using statespace::StateSpace;

// A smaller chain is grown until no double could show the difference. So a tiny chance of a state
// that no sum was known to watch is right too.
constexpr std::size_t kCheapStates = 8'000;
constexpr double kHighestThreshold = 2e6;

bool is_unbounded(const model::FlatModel& model, int variable) {
  const model::Order& order = *model.variables[variable].order;
  return order.kind() == model::Order::Kind::Integers && !order.is_finite();
}

double highest_threshold(const model::TermPool& pool) {
  double highest = 0;
  for (model::TermId id = 0; id < pool.size(); ++id) {
    const model::Term& term = pool[id];
    using enum model::Op;
    if (term.op != Less && term.op != LessEqual && term.op != Equal) continue;
    for (const int side : {0, 1}) {
      const model::Range& other = pool[term.operands[1 - side]].range;
      const double size = std::abs(pool[term.operands[side]].value);
      if (other.whole && other.high - other.low > kFarOut && size <= kHighestThreshold) {
        highest = std::max(highest, size);
      }
    }
  }
  return highest;
}

// The name of the unbounded variable that has come nearest to the ceiling.
std::string highest_variable(const model::FlatModel& model, const StateSpace& space) {
  const model::State last = space.positions(space.size() - 1);
  std::size_t highest = 0;
  const auto height = [&](std::size_t entry) {
    return is_unbounded(model, space.variables()[entry]) ? last[entry] : -1;
  };
  for (std::size_t entry = 0; entry < last.size(); ++entry) {
    if (height(entry) > height(highest)) highest = entry;
  }
  return model.variables[space.variables()[highest]].name;
}

class TruncatedProcess : public Process {
 public:
  TruncatedProcess(const model::FlatModel& model, std::shared_ptr<const StateSpace> space)
      : model_(model), space_(space), chain_(markov_process(model, std::move(space))) {
    for (std::size_t entry = 0; entry < space_->variables().size(); ++entry) {
      if (is_unbounded(model, space_->variables()[entry])) unbounded_.push_back(entry);
    }
    for (std::size_t state = 0; state < size(); ++state) {
      const model::State positions = space_->positions(state);
      is_high_.push_back(std::ranges::any_of(
          unbounded_, [&](std::size_t entry) { return positions[entry] > ceiling() / 2; }));
    }
    // A long jump may pass over the whole upper half.
    for (const std::size_t state : space_->cut_short()) is_high_[state] = true;
  }

  std::size_t size() const override { return space_->size(); }
  const StateSpace* truncated_space() const override { return space_.get(); }
  const decision_diagrams::Factor& factor() const override { return chain_->factor(); }
  Vector values_of(model::TermId term) const override { return chain_->values_of(term); }
  statespace::Tally tally(std::span<const model::TermId> amounts,
                          const Limits& limits) const override {
    return chain_->tally(amounts, limits);
  }
  double unsettled_time(double t, const Limits& limits) const override {
    return chain_->unsettled_time(t, limits);
  }
  double fastest_rate() const override { return chain_->fastest_rate(); }
  bool is_periodic() const override { return chain_->is_periodic(); }
  bool only_wears() const override { return chain_->only_wears(); }

  Solved<Vector> long_run(const markov::Request& request) const override {
    Solved<Vector> solved = chain_->long_run(request);
    const markov::Classes classes = markov::find_classes(space_->chain(), space_->initial());
    if (std::ranges::any_of(space_->cut_short(),
                            [&](markov::StateIndex state) { return classes.is_recurrent(state); }))
      return accepted_for_ever(std::move(solved), request);
    // The ceiling is left for good, but what would have passed it may never come back.
    Vector masses = solved.value;
    if (may_gather(request.limits)) add_chances_of_cuts(masses, request);
    const double share = high_share(masses, request);
    if (is_large() && share >= 0.01) refuse_if_escaping(request.limits);
    accept(share, request, solved.method);
    return solved;
  }

  Solved<std::vector<Vector>> at(std::span<const double> times,
                                 const markov::Request& request) const override {
    // The chain may have been high on the way, and have come down again.
    if (times.back() > 0) static_cast<void>(accumulated(times.last(1), request));
    return accepted(chain_->at(times, request), request);
  }

  Solved<std::vector<Vector>> accumulated(std::span<const double> times,
                                          const markov::Request& request) const override {
    return accepted(chain_->accumulated(times, request), request);
  }

  Solved<Vector> total(const markov::Request& request) const override {
    Solved<Vector> solved;
    if (const auto refusal =
            refusal_of<LimitError>(request.limits, [&] { solved = chain_->total(request); })) {
      // A chain that drifts to the ceiling stays there for ages.
      if (is_large()) refuse_if_escaping(request.limits);
      refusal->raise();
    }
    for (std::size_t state = 0; state < size(); ++state) {
      if (!is_high_[state] || std::isfinite(solved.value[state])) continue;
      solved.method.include(long_run(request).method);
      break;
    }
    return accepted_for_ever(std::move(solved), request);
  }

 private:
  StatePosition ceiling() const { return space_->exploration().ceiling; }
  bool is_large() const { return ceiling() >= 512 || size() >= 50'000; }

  double share_of_sum(const Vector& masses, std::span<const double> weights) const {
    double high = 0;
    double all = 0;
    for (std::size_t state = 0; state < size(); ++state) {
      if (std::isinf(masses[state])) continue;
      const double term = masses[state] * (weights.empty() ? 1 : weights[state]);
      all += term;
      high += is_high_[state] ? term : 0;
    }
    return high > 0 ? high / all : 0;
  }

  // Past the last chance that a double can hold, a sum would seem to have ended.
  void refuse_if_cut_by_underflow(const Vector& masses, const markov::Request& request) const {
    constexpr double kNearUnderflow = 1e-290;
    for (const auto weights : request.watched) {
      double last = 0;
      double all = 0;
      for (std::size_t state = 0; state < size(); ++state) {
        const double term = std::isinf(masses[state]) ? 0 : masses[state] * weights[state];
        (masses[state] < kNearUnderflow ? last : all) += term;
      }
      if (last <= std::max(request.tolerance / 4 * all, 1e-250)) continue;
      throw LimitError("this mean rests on states whose chances are below 1e-290",
                       "it may be infinite; if not, give the states an upper end");
    }
  }

  double high_share(const Vector& masses, const markov::Request& request) const {
    refuse_if_cut_by_underflow(masses, request);
    double share = share_of_sum(masses, {});
    for (const auto weights : request.watched) {
      share = std::max(share, share_of_sum(masses, weights));
    }
    return share;
  }

  void accept(double share, const markov::Request& request, Method& method) const {
    if (share <= (size() < kCheapStates ? 1e-300 : request.tolerance / 4)) {
      method.include({"truncation", size(), 2 * share, ErrorKind::Estimate});
      return;
    }
    throw CeilingTooLow(
        fmt::format("`{}` has no last state, and its first {} were not enough for this answer",
                    highest_variable(model_, *space_), ceiling()),
        "the chain may not be ergodic, or the mean may be infinite; give its states an upper end, "
        "or ask for a larger `tolerance`",
        size());
  }

  Solved<std::vector<Vector>> accepted(Solved<std::vector<Vector>> solved,
                                       const markov::Request& request) const {
    double share = 0;
    for (const Vector& masses : solved.value) share = std::max(share, high_share(masses, request));
    accept(share, request, solved.method);
    return solved;
  }

  // Over all time, however unlikely a way out is, it is taken in the end.
  Solved<Vector> accepted_for_ever(Solved<Vector> solved, const markov::Request& request) const {
    if (is_large() && share_of_sum(solved.value, {}) >= 0.25) refuse_if_escaping(request.limits);
    accept(high_share(solved.value, request), request, solved.method);
    refuse_if_escaping(request.limits);
    if (may_gather(request.limits)) accept(1, request, solved.method);
    return solved;
  }

  // For each state that lost a move, the chance that it is the first of them to be reached.
  void add_chances_of_cuts(Vector& masses, const markov::Request& request) const {
    markov::ChainBuilder builder(size(), false);
    for (markov::StateIndex state = 0; state < size(); ++state, builder.end_row()) {
      if (std::ranges::binary_search(space_->cut_short(), state)) continue;
      markov::for_each_step(space_->chain(), state, [&](markov::StateIndex to, double weight) {
        if (to != state) builder.add(to, weight);
      });
    }
    const Vector ends =
        markov::long_run(builder.take(), space_->initial(), {request.limits, 0.1}).value;
    for (const markov::StateIndex state : space_->cut_short()) masses[state] += ends[state];
  }

  const std::vector<FarDrift>& drifts(const Limits& limits) const {
    while (drifts_.size() < unbounded_.size())
      drifts_.push_back(far_drift(model_, *space_, unbounded_[drifts_.size()], limits));
    return drifts_;
  }

  bool may_gather(const Limits& limits) const {
    return std::ranges::any_of(drifts(limits), &FarDrift::may_gather);
  }

  // A chain that does not drift down even far out has no stationary distribution: the sum of
  // Kopocińska's thetas diverges.
  void refuse_if_escaping(const Limits& limits) const {
    for (std::size_t i = 0; i < unbounded_.size(); ++i) {
      const FarDrift& drift = drifts(limits)[i];
      if (!drift.escapes()) continue;
      throw Error(
          fmt::format(
              "`{}` is not ergodic: far out, `{}` rises at a mean rate of {:.6g} and falls at "
              "{:.6g}, so it never settles",
              model_.name, model_.variables[space_->variables()[unbounded_[i]]].name, drift.up,
              drift.down),
          "make it fall faster than it rises, or give its states an upper end; `reliability` and "
          "the like can be asked at a finite time");
    }
  }

  const model::FlatModel& model_;
  std::shared_ptr<const StateSpace> space_;
  ProcessPtr chain_;
  std::vector<std::size_t> unbounded_;  // entries of the space's states
  std::vector<bool> is_high_;
  mutable std::vector<FarDrift> drifts_;  // of `unbounded_`, once they are needed
};

}  // namespace

std::optional<StatePosition> first_ceiling(const model::FlatModel& model,
                                           const statespace::Exploration& exploration) {
  std::optional<double> highest;
  for (const int variable : exploration.group.variables) {
    if (!is_unbounded(model, variable)) continue;
    double start = 0;
    for (const auto& [position, chance] : model.variables[variable].initial) {
      start = std::max<double>(start, position);
    }
    for (const auto& [state, chance] : exploration.start) {
      start = std::max<double>(start, state[variable]);
    }
    highest = std::max(highest.value_or(0), start);
  }
  if (!highest) return std::nullopt;
  const double clear = 2 * std::max(*highest, highest_threshold(*model.terms)) + 16;
  return std::bit_ceil(static_cast<std::uint32_t>(std::min<double>(clear, kFarOut)));
}

ProcessPtr truncated_process(const model::FlatModel& model,
                             std::shared_ptr<const StateSpace> space) {
  return std::make_shared<TruncatedProcess>(model, std::move(space));
}

void require_every_state(const model::FlatModel& model, const Process& process) {
  const StateSpace* space = process.truncated_space();
  if (space == nullptr) return;
  throw CeilingTooLow(fmt::format("this needs every state of `{}`, but `{}` has no last one",
                                  model.name, highest_variable(model, *space)),
                      "give its states an upper end", space->size());
}

}  // namespace relc::measures
