#include "runtime/solvers/decision_processes/class_equations.h"

#include <algorithm>
#include <cmath>

#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/numbers.h"

namespace relc::decision_processes {
namespace {

using markov::StateIndex;

constexpr double kRoundingOnly = 4 * kRoundoff;
constexpr double kWantedError = 4e-15;
constexpr double kAcceptedError = 1e-13;
// An equation with no cost in it may have all its terms 0. Its size is then taken to include this
// share of x, of which a DoubleDouble holds about the square.
constexpr double kResolution = 1e-15;
constexpr double kHopelessError = 1e-4;
constexpr int kMostPasses = 60;
constexpr double kMostEliminationWork = 2e11;

}  // namespace

ClassEquations::ClassEquations(const markov::Chain& chain, const markov::Classes& classes,
                               std::size_t c, double killing, Effort& effort)
    : chain_(chain),
      classes_(classes),
      class_(c),
      members_(classes.members(c)),
      closed_(classes.closed[c]),
      killing_(killing),
      effort_(effort) {}

ClassEquations::Residual ClassEquations::residual(StateIndex state, Source source,
                                                  const std::vector<DoubleDouble>& x,
                                                  double average) const {
  const double killed = killing_ * x[state].value;
  long double value = static_cast<long double>(source.cost) - killed - average;
  double size = source.size + std::abs(killed) + std::abs(average);
  const double blur = size == 0 ? kResolution * std::abs(x[state].value) : 0;
  for (std::size_t move = chain_.row_start[state]; move < chain_.row_start[state + 1]; ++move) {
    const double step = rounded_difference(x[chain_.target[move]], x[state]);
    value += chain_.weight[move] * step;
    size += chain_.weight[move] * (std::abs(step) + blur);
  }
  if (!std::isfinite(size)) throw LimitError("the costs of this model are beyond 1e308");
  return {static_cast<double>(value), size};
}

double ClassEquations::solve_single(Source source, std::vector<DoubleDouble>& x) const {
  const StateIndex state = members_[0];
  x[state] = {};
  if (has_average()) return source.cost;
  double pivot = killing_;
  for (std::size_t move = chain_.row_start[state]; move < chain_.row_start[state + 1]; ++move) {
    pivot += chain_.weight[move];
  }
  constexpr int kPasses = 3;
  for (int pass = 0; pass < kPasses; ++pass) {
    const Residual left = residual(state, source, x, 0);
    if (std::abs(left.value) <= kRoundingOnly * left.size) break;
    x[state] += left.value / pivot;
  }
  return 0;
}

bool ClassEquations::is_costless(const Sources& source, const std::vector<DoubleDouble>& x) const {
  return std::all_of(members_.begin(), members_.end(), [&](StateIndex state) {
    const auto brings_nothing = [&](StateIndex target) {
      return classes_.of_state[target] == class_ || x[target].value == 0;
    };
    return source(state).cost == 0 &&
           std::all_of(chain_.target.begin() + chain_.row_start[state],
                       chain_.target.begin() + chain_.row_start[state + 1], brings_nothing);
  });
}

void ClassEquations::choose_corrector() {
  block_.emplace(chain_, classes_, class_, killing_);
  leak_.assign(block_->leak().begin(), block_->leak().end());
  leak_.resize(members_.size(), killing_);
  direction_ = has_average() ? std::vector<double>(members_.size(), 1) : leak_;
  if (effort_.algorithm == markov::Algorithm::Direct) {
    corrector_ = eliminating_corrector(matrix(), kMostEliminationWork, true);
  } else if (effort_.algorithm == markov::Algorithm::Auto) {
    // About what the iteration would take.
    const double work = 2e7 + 100 * static_cast<double>(block_->chain().target.size());
    corrector_ = eliminating_corrector(matrix(), work, false);
  }
  iterates_ = !corrector_;
  if (iterates_) corrector_ = iterating_corrector(matrix());
}

// Relative values are free of a constant, which is best spent where their differences are least.
void ClassEquations::measure_from(StateIndex origin, std::vector<DoubleDouble>& x) const {
  const DoubleDouble offset = x[origin];
  for (const StateIndex state : members_) (x[state] += -offset.value) += -offset.residual;
}

// Gives the backward error that is left.
double ClassEquations::refine(const Sources& source, std::vector<DoubleDouble>& x, double& average,
                              int most_passes) const {
  constexpr int kMostSetbacks = 3;
  constexpr double kRoughAccuracy = 1e-2;
  const bool rough = iterates_ && effort_.rough;
  std::vector<double> rest(members_.size());
  double least_so_far = kInfinity;
  for (int pass = 0, setbacks = 0;; ++pass) {
    double error = 0;
    double largest = 0;
    std::pair<double, StateIndex> finest{kInfinity, 0};
    for (std::size_t i = 0; i < rest.size(); ++i) {
      const Residual left = residual(members_[i], source(members_[i]), x, average);
      finest = std::min(finest, {left.size, members_[i]});
      // Rounding errors in large equations are left alone, or they would drown the small ones.
      rest[i] = std::abs(left.value) <= kRoundingOnly * left.size ? 0 : left.value;
      if (rest[i] == 0) continue;
      error = std::max(error, std::abs(left.value) / left.size);
      largest = std::max(largest, std::abs(left.value));
    }
    if (largest > least_so_far / 2) ++setbacks;
    least_so_far = std::min(least_so_far, largest);
    if (error <= kWantedError || pass == most_passes || setbacks > kMostSetbacks) return error;

    const auto correction = corrector_->solve(
        rest, rough ? kRoughAccuracy : std::clamp(0.02 * kWantedError / error, 1e-9, 1e-2));
    if (!correction || !std::isfinite(correction->shared)) return error;
    if (has_average()) average += correction->shared;
    for (std::size_t i = 0; i < rest.size(); ++i) {
      x[members_[i]] += correction->by_state[i];
      if (!has_average()) x[members_[i]] += correction->shared;
    }
    if (has_average()) measure_from(finest.second, x);
    effort_.was_rough |= rough;
    if (rough) return 0;
  }
}

double ClassEquations::solve(const Sources& source, std::vector<DoubleDouble>& x, double average) {
  if (members_.size() == 1) return solve_single(source(members_[0]), x);
  const auto clear = [&] {
    for (const StateIndex state : members_) x[state] = {};
    average = 0;
  };
  if (is_costless(source, x)) {
    clear();
    return 0;
  }
  if (!corrector_) choose_corrector();
  if (!has_average()) average = 0;
  if (!iterates_) clear();
  double error = refine(source, x, average, kMostPasses);
  if (error > kAcceptedError && iterates_ && effort_.algorithm == markov::Algorithm::Auto) {
    if (auto direct = eliminating_corrector(matrix(), kMostEliminationWork, true)) {
      corrector_ = std::move(direct);
      iterates_ = false;
      effort_.algorithm = markov::Algorithm::Direct;
      clear();
      error = refine(source, x, average, kMostPasses);
    }
  }
  if (error > kHopelessError && !iterates_) {
    // The residuals were beyond what x can resolve, so the corrections after the first were noise.
    clear();
    error = refine(source, x, average, 1);
  }
  effort_.has_iterated |= iterates_;
  effort_.backward_error = std::max(effort_.backward_error, error);
  return average;
}

}  // namespace relc::decision_processes
