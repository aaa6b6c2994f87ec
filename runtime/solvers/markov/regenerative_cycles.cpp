#include "runtime/solvers/markov/regenerative_cycles.h"

#include <algorithm>
#include <utility>

#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

constexpr std::size_t kManyMoves = 1'000'000;
// Fewer visits than this, beside kScale at the reference, cannot show in a double.
constexpr double kLeastVisits = 0x1p-700;
// No more than the last digits of the visits would explain.
constexpr double kPlainDrift = 1e-11;

}  // namespace

RegenerativeCycles::RegenerativeCycles(const Chain& chain, const Request& request, Proof proof)
    : chain_(chain),
      request_(request),
      proof_(proof),
      meter_(request.limits),
      sweeper_(chain, request.limits),
      hold_(sweeper_.hold()),
      seek_below_(request.tolerance) {
  for (const auto weights : request.watched) {
    double greatest = 0;
    for (std::size_t i = 0; i < chain.size(); ++i) {
      greatest = std::max(greatest, weights[i] * hold_[i]);
    }
    greatest_per_visit_.push_back(greatest);
  }
  double longest_hold = 0;
  for (std::size_t i = 0; i < chain.size(); ++i) longest_hold = std::max(longest_hold, hold_[i]);
  greatest_per_visit_.push_back(longest_hold);
  start_from(0);
}

double RegenerativeCycles::aim() const {
  return request_.tolerance / (chain_.target.size() > kManyMoves ? 2 : 8);
}

// The jumps from one visit to the reference to the next.
double RegenerativeCycles::excursion() const {
  return sum({visits_.amount.data(), visits_.end}) / visits_.amount[reference_];
}

void RegenerativeCycles::start_from(StateIndex reference) {
  reference_ = reference;
  multigrid_.reset();
  jumps_left_.reset();
  error_flow_ = {};
  certified_ = false;
  renewals_left_ = 2;
  visits_ = {};
  visits_ = sweeper_.flow_from(reference, kScale);
}

// The sweeps add and take away amounts as large as the visits in a regenerative cycle, so they are
// accurate only from a state that is visited often.
bool RegenerativeCycles::move_reference() {
  Vector& y = visits_.amount;
  const auto most = std::max_element(y.begin(), y.begin() + visits_.end);
  if (*most <= 16 * y[reference_]) return false;
  reference_ = static_cast<StateIndex>(most - y.begin());
  const double factor = kScale / *most;
  for (std::size_t i = 0; i < visits_.end; ++i) y[i] = std::abs(y[i]) * factor;
  visits_.residual = Vector();
  visits_ = sweeper_.flow_of(std::move(y), visits_.end);
  jumps_left_.reset();
  error_flow_ = {};
  had_setback_ = true;
  return true;
}

// The residual is kept by updates, and drifts from that of the visits by their rounding, above all
// where a count was once far too large. This corrects it where the drift is more than `harmless`,
// as a share of the visits, and gives the greatest such drift.
double RegenerativeCycles::mend_residual(double harmless) {
  if (is_long()) visits_.extrapolation.restart(visits_.extrapolation.stride());
  const Vector actual = sweeper_.residual_of(visits_.amount, visits_.end);
  meter_.add(static_cast<double>(chain_.row_start[visits_.end]));
  double worst = 0;
  drift_ = 0;
  for (std::size_t i = 0; i < actual.size(); ++i) {
    const double drift = std::abs(actual[i] - visits_.residual[i]) /
                         (std::abs(visits_.amount[i]) + std::abs(actual[i]) + kLeastVisits);
    if (i == reference_) continue;
    if (drift <= harmless) {
      drift_ = std::max(drift_, drift);
    } else {
      worst = std::max(worst, drift);
      visits_.residual[i] = actual[i];
      visits_.end = std::max(visits_.end, i + 1);
    }
  }
  mended_at_ = visits_.residual_size;
  if (worst > 0) visits_.extrapolation.restart(visits_.extrapolation.stride());
  had_setback_ |= worst > 0;
  return worst;
}

// Whether the error is still small with the residual mended, and the drift that is left counted
// in. If not, the whole residual is renewed. The updates after that are too small to drift; they
// only round the last digits of the visits, and that does not spread.
bool RegenerativeCycles::confirm() {
  constexpr double kFarOut = 1e-3;
  const bool is_renewed = renewals_left_ == 0;
  const double worst = mend_residual(is_renewed ? kPlainDrift : request_.tolerance / 16 / longest_);
  if (is_renewed) drift_ = kRoundoff;
  if (worst == 0) return true;
  if (request_.watched.empty()) {
    certified_ = worst * longest_ < kFarOut;  // or else z was made for other visits
    error_ = certified_ ? 2 * worst_relative_residual(visits_) * longest_ : 1;
  } else {
    error_ = error_of_sums();
  }
  if (error_ <= aim()) return true;
  if (!is_renewed) {
    mend_residual(0);
    renewals_left_ = worst <= kPlainDrift ? 0 : renewals_left_ - 1;
  }
  return false;
}

void RegenerativeCycles::build_multigrid() {
  multigrid_.reset();
  visits_.extrapolation.restart(1);
  if (!Multigrid::suits(chain_.row_start[visits_.end])) return;
  Vector weights(visits_.end);
  for (std::size_t i = 0; i < weights.size(); ++i) weights[i] = std::abs(visits_.amount[i]);
  multigrid_.emplace(sweeper_.jumps(), std::move(weights), true, request_.limits, meter_);
}

void RegenerativeCycles::give_up_multigrid() {
  multigrid_.reset();
  sweeps_per_cycle_ = kMostSweepsPerCycle + 1;
}

// At ever longer intervals. Multigrid starts where sweeps alone gain little, and its aggregates
// follow the visits as those improve. If it gains little too, it gets more sweeps, or is given up.
void RegenerativeCycles::review() {
  constexpr double kLeastDigitsPerSweep = 1.0 / 25;
  constexpr std::size_t kLeastSweepsSeen = 16;
  constexpr std::size_t kFirstCycles = 5;
  const bool has_moved = !certified_ && move_reference();
  const double digits = std::log10(reviewed_residual_ / visits_.residual_size);
  const std::size_t seen = steps_ - std::exchange(last_review_, steps_);
  const auto steps = static_cast<double>(seen);
  std::size_t interval = std::min(2 * seen, steps_);
  reviewed_residual_ = visits_.residual_size;
  const bool is_waiting = !certified_ && (jumps_left_ || !error_flow_.amount.empty());
  if (multigrid_) {
    if (!has_moved && !is_waiting && digits < 0.05 * steps) sweeps_per_cycle_ *= 2;
    if (sweeps_per_cycle_ > kMostSweepsPerCycle) {
      multigrid_.reset();
    } else if (!is_waiting && (has_moved || digits < 0.3 * steps || error_ > 1e3)) {
      build_multigrid();
    }
  } else if (!is_waiting && steps >= kLeastSweepsSeen && digits < kLeastDigitsPerSweep * steps &&
             sweeps_per_cycle_ <= kMostSweepsPerCycle &&
             Multigrid::suits(chain_.row_start[visits_.end])) {
    build_multigrid();
    interval = kFirstCycles;
  }
  next_review_ = steps_ + interval;
}

void RegenerativeCycles::sweep(Flow& flow, StateIndex skipped, const Negligible& negligible) {
  sweeper_.push_residuals(flow, skipped, negligible);
  meter_.add(static_cast<double>(flow.moves + flow.end));
}

// The residuals add up to 0, which gives the reference its own without a drift from rounding.
void RegenerativeCycles::step(Flow& flow, const Negligible& negligible) {
  const auto others = [&] {
    flow.residual[reference_] = 0;
    return sweeper_.halves().sum_and_size(flow.residual, flow.end);
  };
  if (multigrid_) {
    flow.residual[reference_] = -others()[0];
    multigrid_->correct_flow(flow.amount, flow.residual);
    flow.end = std::max(flow.end, sweeper_.reach_of(multigrid_->size()));
    for (int count = 1; count < sweeps_per_cycle_; ++count) sweep(flow, kNoState, negligible);
  }
  sweep(flow, reference_, negligible);
  flow.residual[reference_] = 0;
  // In a long chain, the search for h needs the memory, and a few steps after it are often enough.
  if (!is_long() || !jumps_left_ || (certified_ && steps_ > sought_until_ + 3))
    flow.extrapolation.observe(flow.amount, flow.residual, flow.end, sweeper_.halves());
  const auto [total, size] = others();
  sweeper_.push(flow, reference_, -kDamping * total);
  flow.residual_size = size + std::abs(total);
  meter_.add(static_cast<double>(flow.end));
}

// The greatest relative change of a watched sum, or of the total time, from one visit more.
double RegenerativeCycles::error_per_visit() {
  Vector totals(greatest_per_visit_.size());
  for (std::size_t w = 0; w < request_.watched.size(); ++w) {
    const TwoSums watched_and_all =
        sweeper_.halves().sums_over(visits_.end, [&](std::size_t first, std::size_t end) {
          TwoSums sums{};
          for (std::size_t i = first; i < end; ++i) {
            const double time = visits_.amount[i] * hold_[i];
            sums = {sums[0] + time * request_.watched[w][i], sums[1] + time};
          }
          return sums;
        });
    totals[w] = watched_and_all[0];
    totals.back() = watched_and_all[1];
  }
  double worst = 0;
  for (std::size_t w = 0; w < totals.size(); ++w) {
    if (greatest_per_visit_[w] == 0) continue;
    worst = std::max(worst, 1 / std::max(totals[w] / greatest_per_visit_[w], kLeastVisits));
  }
  return worst;
}

double RegenerativeCycles::error_of_sums() {
  double stray_visits = visits_.residual_size;
  if (certified_) {
    const Vector& bound = jumps_left_.value().bound();
    stray_visits = 0;
    for (std::size_t i = 0; i < visits_.end; ++i)
      stray_visits += std::abs(visits_.residual[i]) * bound[i];
  }
  return 2 * stray_visits * error_per_visit();
}

void RegenerativeCycles::improve_jumps_left() {
  had_setback_ = true;  // the visits wait meanwhile
  if (!jumps_left_) {
    // The search needs their memory.
    visits_.extrapolation.restart(visits_.extrapolation.stride());
    had_multigrid_ = multigrid_.has_value();
    multigrid_.reset();
    jumps_left_.emplace(sweeper_, reference_, meter_);
  }
  jumps_left_->improve(excursion());
  sought_until_ = steps_;
  certified_ = jumps_left_->is_proved();
  if (!certified_) return;
  longest_ = std::ranges::max(jumps_left_->bound());
  error_per_residual_ = 0;
  if (had_multigrid_) build_multigrid();
}

double RegenerativeCycles::improve_sums() {
  // What is skipped must be small beside what a step gains, or it would spoil the extrapolation.
  const auto stride = static_cast<double>(std::max<std::size_t>(visits_.extrapolation.stride(), 2));
  const double negligible =
      0.01 / (stride * stride) * visits_.residual_size / static_cast<double>(visits_.end);
  const bool seeking = !certified_ && jumps_left_;
  if (seeking) improve_jumps_left();
  // Meanwhile the visits improve only slowly, in case a slow part of the chain has misled them.
  if (seeking && !certified_ && steps_ % (visits_.moves > kManyMoves ? 16 : 4) != 0) return error_;
  step(visits_, {negligible});
  // Measuring costs as much as a sweep that skips most states, so it waits for the residual.
  const bool is_due = error_per_residual_ * visits_.residual_size <=
                      (certified_ || proof_ == Proof::Skipped ? aim() : seek_below_);
  if (!multigrid_ && !is_due && steps_ % (steps_ > 16 ? 16 : 4) != 0) return error_;
  const double error = error_of_sums();
  error_per_residual_ = error / visits_.residual_size;
  if (certified_ || proof_ == Proof::Skipped) return error;
  // The bound will be some excursions times this error. A long chain goes that far first, so that
  // it need not extrapolate again beside h.
  if (!seeking && error < request_.tolerance && !move_reference()) {
    seek_below_ = request_.tolerance / (is_long() ? std::clamp(6 * excursion(), 1.0, 1e4) : 1);
    if (error < seek_below_) improve_jumps_left();
  }
  return std::max(error, request_.tolerance);
}

double RegenerativeCycles::worst_relative_residual(const Flow& flow) const {
  double worst = 0;
  for (StateIndex i = 0; i < flow.end; ++i) {
    if (i == reference_) continue;
    worst = std::max(worst, std::abs(flow.residual[i]) / std::max(visits_.amount[i], kLeastVisits));
  }
  return worst;
}

// One step on z - z P = y, with the reference as the sink. A multiple of y may be added to z,
// and the one that makes it 0 at the reference is meant.
void RegenerativeCycles::improve_error_flow() {
  const Vector& y = visits_.amount;
  if (error_flow_.amount.empty()) {
    error_flow_ = {Vector(y.size()), y, y.size()};
    if (multigrid_) build_multigrid();
  }
  // A correction would carry what is left in the likely states into the others.
  step(error_flow_, {multigrid_ ? 0 : 1e-3, y.data()});
  const auto is_near = [&] {
    return worst_relative_residual(error_flow_) <= 0.4 && std::isfinite(error_flow_.residual_size);
  };
  if (!is_near()) return;
  // This residual drifts too.
  error_flow_.residual = sweeper_.residual_of(error_flow_.amount, y.size());
  for (std::size_t i = 0; i < y.size(); ++i) error_flow_.residual[i] += y[i];
  error_flow_.extrapolation.restart(error_flow_.extrapolation.stride());
  if (!is_near()) return;
  const double base = error_flow_.amount[reference_] / y[reference_];
  longest_ = 1;
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (y[i] > kLeastVisits)
      longest_ = std::max(longest_, 2 * (error_flow_.amount[i] / y[i] - base));
  }
  certified_ = true;
  error_flow_ = {};
}

double RegenerativeCycles::improve_entries() {
  if (error_flow_.amount.empty() || steps_ % 4 == 0) step(visits_, {kLeastVisits * 0x1p-100});
  const double residual = worst_relative_residual(visits_);
  meter_.add(static_cast<double>(visits_.end));
  if (certified_) return 2 * residual * longest_;
  if (!error_flow_.amount.empty() || (residual < request_.tolerance && !move_reference())) {
    improve_error_flow();
  }
  return std::max(residual, request_.tolerance);
}

bool RegenerativeCycles::run_until(double work) {
  const FlushSubnormals flush;
  const double halfway = (work + meter_.done()) / 2;
  double earlier_work = 0;
  double earlier_size = 0;
  had_setback_ = false;
  while (meter_.done() < work) {
    if (++steps_ == next_review_) review();
    error_ = request_.watched.empty() ? improve_entries() : improve_sums();
    if (multigrid_ && !(visits_.residual_size < 1e6 * std::max(reviewed_residual_, kScale))) {
      sweeps_per_cycle_ *= 4;
      start_from(reference_);
      error_ = 1;
    }
    if (error_ <= aim() && (proof_ == Proof::Skipped || confirm())) return true;
    // What drifts is as small as the residual was some digits ago, and would outlast it.
    mended_at_ = std::max(mended_at_, visits_.residual_size);
    if (visits_.residual_size < 1e-14 * mended_at_) mend_residual(kPlainDrift);
    if (earlier_work == 0 && meter_.done() >= halfway) {
      earlier_work = meter_.done();
      earlier_size = visits_.residual_size;
    }
  }
  const double progress = std::log(earlier_size / visits_.residual_size);
  predicted_work_left_ = progress > 0 ? (meter_.done() - earlier_work) *
                                            std::log(std::min(error_, 1.0) / aim()) / progress
                                      : kInfinity;
  if (had_setback_) predicted_work_left_ = std::min(predicted_work_left_, meter_.done());
  return false;
}

Solved<WideVector> RegenerativeCycles::take_result() {
  const double rounding =
      kRoundoff * (64 + static_cast<double>(steps_) + visits_.extrapolation.magnification()) +
      2 * longest_ * (drift_ + kRoundoff);
  visits_ = {std::move(visits_.amount)};
  jumps_left_.reset();
  multigrid_.reset();
  sweeper_.release();
  WideVector times(chain_.size());
  for (std::size_t i = 0; i < times.size(); ++i) {
    times[i] = Wide(std::max(visits_.amount[i], 0.0)) * hold_[i];
  }
  return {
      std::move(times),
      {"Gauss-Seidel on regenerative cycles", chain_.size(), error_ + rounding, ErrorKind::Bound}};
}

}  // namespace relc::markov
