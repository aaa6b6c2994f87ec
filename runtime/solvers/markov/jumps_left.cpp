#include "runtime/solvers/markov/jumps_left.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

constexpr std::size_t kEarlySweeps = 24;

}  // namespace

JumpsLeft::JumpsLeft(Sweeper& sweeper, StateIndex reference, WorkMeter& meter)
    : sweeper_(sweeper),
      chain_(sweeper.chain()),
      reference_(reference),
      meter_(meter),
      follows_moves_(sweeper.onward_chance() > 0.6) {
  if (follows_moves_) {
    g_ = parallel::large_vector<double>(chain_.size());
  } else {
    guess();
  }
}

// Where the chain drifts back, a multiple of the distance is nearly an h already. From 0, the
// sweeps would have to carry the news of the reference all the way out.
void JumpsLeft::guess() {
  constexpr double kJumpsPerMove = 16;
  g_ = parallel::large_vector<double>(chain_.size(), -1);
  g_[reference_] = 0;
  std::vector<StateIndex> queue{reference_};
  queue.reserve(chain_.size());
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const StateIndex i = queue[next];
    for (std::size_t move = chain_.row_start[i]; move < chain_.row_start[i + 1]; ++move) {
      if (g_[chain_.target[move]] >= 0) continue;
      g_[chain_.target[move]] = g_[i] + kJumpsPerMove;
      queue.push_back(chain_.target[move]);
    }
  }
}

TwoSums JumpsLeft::pull(bool is_backward) {
  meter_.add(static_cast<double>(chain_.target.size() + g_.size()));
  return sweeper_.pull(g_, changes_, reference_, is_backward);
}

// After a sweep, g - P g falls short of 1 by no more than the greatest rise of g in it.
bool JumpsLeft::prove(const TwoSums& rise_and_size) {
  const double slack = 1 - rise_and_size[0] - 64 * kRoundoff * rise_and_size[1];
  if (!(slack >= 0.25) || !std::isfinite(sum(g_))) return false;
  const double base = g_[reference_];
  for (double& jumps : g_) jumps = (jumps - base) / slack;
  changes_ = Vector();
  extrapolation_ = {};
  multigrid_.reset();
  sweeper_.release();
  is_proved_ = true;
  return true;
}

// The bound must hold in the least likely states too. So the weights are even ones, swept until
// neighbours are in proportion.
void JumpsLeft::start_multigrid() {
  constexpr int kWeightSweeps = 12;
  constexpr double kLeastWeight = 1e-6;
  Flow even = sweeper_.flow_of(parallel::large_vector<double>(chain_.size(), 1), chain_.size());
  for (int count = 0; count < kWeightSweeps; ++count) {
    sweeper_.push_residuals(even, kNoState, {0});
    meter_.add(static_cast<double>(even.moves));
  }
  even.residual = Vector();
  for (double& weight : even.amount) weight = std::max(weight, kLeastWeight);
  even.amount[reference_] = 0;
  multigrid_.emplace(sweeper_.jumps(), std::move(even.amount), false, sweeper_.limits(), meter_);
}

// A correction may do harm. More sweeps between them then make up for it.
void JumpsLeft::improve_by_multigrid() {
  constexpr std::size_t kCyclesPerLook = 6;
  multigrid_.value().correct_jumps(g_, sweeps_per_cycle_);
  TwoSums last{};
  for (int count = 0; count < sweeps_per_cycle_; ++count) {
    last = pull(count % 2 == 1);
    if (prove(last)) return;
  }
  if (steps_ % kCyclesPerLook != 1) return;
  const double earlier = std::exchange(earlier_rise_, last[0]);
  if (earlier == 0 || last[0] < earlier / 2) return;
  sweeps_per_cycle_ *= 2;
  if (!(last[0] < 100 * earlier)) guess();
  if (sweeps_per_cycle_ > kMostSweepsPerCycle) multigrid_.reset();
}

double JumpsLeft::sweep(bool is_backward, bool extrapolates, double excursion) {
  if (extrapolates && changes_.empty()) changes_ = parallel::large_vector<double>(g_.size());
  const TwoSums last = pull(is_backward);
  if (prove(last)) return last[0];
  // The reference is a sink for all that the others put in. An h that is too large will do, so it
  // never has to rise.
  g_[reference_] += std::min(
      kDamping * (1 - excursion + sweeper_.after_jump(g_, reference_) - g_[reference_]), 0.0);
  if (extrapolates) extrapolation_.observe(g_, changes_, g_.size(), sweeper_.halves());
  return last[0];
}

// Where most jumps lead onward, backward sweeps carry news a long way. They go on while they gain.
// In a chain that hardly turns back, g soon stops rising if it aims at a longer cycle.
void JumpsLeft::follow_moves(double excursion) {
  constexpr std::size_t kPlainSweeps = 10;
  constexpr std::size_t kFewSweeps = 6;
  const bool is_quick = sweeper_.hardly_turns_back();
  const double rise = sweep(true, ++steps_ > kPlainSweeps, is_quick ? 2 * excursion : excursion);
  if (is_proved_ || steps_ % (is_quick ? kFewSweeps : kEarlySweeps) != 1) return;
  const double earlier = std::exchange(earlier_rise_, rise);
  if (steps_ == 1 || rise < 0.6 * earlier) return;
  follows_moves_ = false;
  steps_ = 0;
  earlier_rise_ = 0;
  changes_ = Vector();
  extrapolation_ = {};
  guess();
}

void JumpsLeft::improve(double excursion) {
  if (follows_moves_) return follow_moves(excursion);
  const bool is_early = ++steps_ <= kEarlySweeps;
  if (steps_ == kEarlySweeps + 1 && Multigrid::suits(chain_.target.size())) start_multigrid();
  if (multigrid_) return improve_by_multigrid();
  // The first sweeps go each way in turn, which suits a chain that drifts back.
  sweep(is_early && steps_ % 2 == 1, !is_early, excursion);
}

}  // namespace relc::markov
