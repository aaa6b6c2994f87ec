#include "runtime/markov/excursions.h"

#include <algorithm>
#include <bit>
#include <tuple>
#include <utility>

#include "runtime/base/numbers.h"

namespace relc::markov {
namespace {

constexpr std::size_t kEarlySweeps = 24;
constexpr std::size_t kManyMoves = 1'000'000;
// The reference state passes on only this share of its residual, so that sweeps cannot cycle.
constexpr double kDamping = 0.875;
// Fewer visits than this, beside kScale at the reference, cannot show in a double.

constexpr double kLeastVisits = 0x1p-700;

}  // namespace

Excursions::Excursions(const Chain& chain, const Request& request)
    : chain_(chain),
      request_(request),
      meter_(request.limits),
      sweeper_(chain, request.limits),
      hold_(sweeper_.hold()) {
  for (const auto weights : request.watched) {
    double greatest = 0;
    for (std::size_t i = 0; i < hold_.size(); ++i) {
      greatest = std::max(greatest, weights[i] * hold_[i]);
    }
    greatest_per_visit_.push_back(greatest);
  }
  greatest_per_visit_.push_back(std::ranges::max(hold_));
  start_from(0);
}

void Excursions::start_from(StateIndex reference) {
  reference_ = reference;
  visits_ = {};
  visits_ = sweeper_.flow_from(reference, kScale);
  bounding_sweeps_ = 0;
  jumps_left_ = {};
  error_flow_ = {};
  certified_ = false;
}

// The sweeps add and take away amounts as large as the visits in an excursion, so they are
// accurate only from a state that is visited often.
bool Excursions::move_reference() {
  const auto most = std::max_element(visits_.amount.begin(), visits_.amount.begin() + visits_.end);
  if (*most <= 16 * visits_.amount[reference_]) return false;
  start_from(static_cast<StateIndex>(most - visits_.amount.begin()));
  return true;
}

// The residuals add up to 0, which gives the reference its own without a drift from rounding.
void Excursions::sweep(Flow& flow, const Negligible& negligible) {
  sweeper_.push_residuals(flow, reference_, negligible);
  flow.residual[reference_] = 0;
  flow.extrapolation.observe(flow.amount, flow.residual, flow.end);
  const auto [total, size] = sweeper_.sums_over(flow.end, [&](std::size_t first, std::size_t end) {
    return sum_and_size(std::span(flow.residual).subspan(first, end - first));
  });
  sweeper_.push(flow, reference_, -kDamping * total);
  flow.residual_size = size + std::abs(total);
  meter_.add(static_cast<double>(flow.moves + 2 * flow.end));
}

// The greatest relative change of a watched sum, or of the total time, from one visit more.
double Excursions::error_per_visit() {
  Vector totals(greatest_per_visit_.size());
  for (std::size_t w = 0; w < request_.watched.size(); ++w) {
    std::tie(totals[w], totals.back()) =
        sweeper_.sums_over(visits_.end, [&](std::size_t first, std::size_t end) {
          std::pair<double, double> sums;
          for (std::size_t i = first; i < end; ++i) {
            const double time = visits_.amount[i] * hold_[i];
            sums = {sums.first + time * request_.watched[w][i], sums.second + time};
          }
          return sums;
        });
  }
  double worst = 0;
  for (std::size_t w = 0; w < totals.size(); ++w) {
    if (greatest_per_visit_[w] == 0) continue;
    worst = std::max(worst, 1 / std::max(totals[w] / greatest_per_visit_[w], kLeastVisits));
  }
  return worst;
}

// Where the chain drifts back, a multiple of the distance is nearly an h already. From 0, the
// sweeps would have to carry the news of the reference all the way out.
void Excursions::guess_jumps_left() {
  constexpr double kJumpsPerMove = 16;
  jumps_left_ = {parallel::large_vector<double>(chain_.size(), -1)};
  Vector& g = jumps_left_.amount;
  g[reference_] = 0;
  std::vector<StateIndex> queue{reference_};
  queue.reserve(chain_.size());
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const StateIndex i = queue[next];
    for (std::size_t move = chain_.row_start[i]; move < chain_.row_start[i + 1]; ++move) {
      if (g[chain_.target[move]] >= 0) continue;
      g[chain_.target[move]] = g[i] + kJumpsPerMove;
      queue.push_back(chain_.target[move]);
    }
  }
}

// One sweep on g - P g = 1, with the reference as a sink for all that the others put in. Then
// g - P g falls short of 1 by no more than the greatest rise of g in the sweep.
void Excursions::improve_jumps_left() {
  if (jumps_left_.amount.empty()) guess_jumps_left();
  Vector& g = jumps_left_.amount;
  // The first sweeps go each way in turn, which suits a chain that drifts back. Then they are
  // extrapolated.
  const bool is_early = ++bounding_sweeps_ <= kEarlySweeps;
  if (!is_early) jumps_left_.residual.resize(g.size());
  const auto [rise, size] =
      sweeper_.pull(g, jumps_left_.residual, reference_, is_early && bounding_sweeps_ % 2 == 1);
  meter_.add(static_cast<double>(chain_.target.size() + g.size()));
  const double slack = 1 - rise - 64 * kRoundoff * size;
  const double base = g[reference_];
  if (slack < 0.25) {
    const double excursion = sum(visits_.amount) / visits_.amount[reference_];
    // An h that is too large will do, so the reference never has to rise.
    g[reference_] +=
        std::min(kDamping * (1 - excursion + sweeper_.after_jump(g, reference_) - base), 0.0);
    if (!is_early) jumps_left_.extrapolation.observe(g, jumps_left_.residual, g.size());
    return;
  }
  for (double& jumps : g) jumps = (jumps - base) / slack;
  longest_ = std::ranges::max(g);
  jumps_left_ = {std::move(g)};
  certified_ = true;
}

double Excursions::improve_sums() {
  // What is skipped must be small beside what a sweep gains, or it would spoil the extrapolation.
  const auto stride = static_cast<double>(visits_.extrapolation.stride());
  const double negligible =
      0.1 / (stride * stride) * visits_.residual_size / static_cast<double>(visits_.end);
  const bool seeking = !certified_ && !jumps_left_.amount.empty();
  if (seeking) improve_jumps_left();
  // Meanwhile the visits improve only slowly, in case a slow part of the chain has misled them.
  if (seeking && !certified_ && sweeps_ % 4 != 0) return error_;
  sweep(visits_, {negligible});
  if (sweeps_ % (error_ > 1e3 * request_.tolerance && sweeps_ > 32 ? 16 : 4) != 0)
    return error_;  // measuring costs as much as a sweep that skips most states
  double stray_visits = visits_.residual_size;
  if (certified_) {
    stray_visits = 0;
    for (std::size_t i = 0; i < visits_.end; ++i) {
      stray_visits += std::abs(visits_.residual[i]) * jumps_left_.amount[i];
    }
  }
  const double error = 2 * stray_visits * error_per_visit();
  if (certified_) return error;
  if (!seeking && error < request_.tolerance && !move_reference()) improve_jumps_left();
  return std::max(error, request_.tolerance);
}

double Excursions::worst_relative_residual(const Flow& flow) const {
  double worst = 0;
  for (StateIndex i = 0; i < flow.end; ++i) {
    if (i == reference_) continue;
    worst = std::max(worst, std::abs(flow.residual[i]) / std::max(visits_.amount[i], kLeastVisits));
  }
  return worst;
}

// One sweep on z - z P = y, with the reference as the sink. A multiple of y may be added to z,
// and the one that makes it 0 at the reference is meant.
void Excursions::improve_error_flow() {
  const Vector& y = visits_.amount;
  if (error_flow_.amount.empty()) error_flow_ = {Vector(y.size()), y, y.size()};
  sweep(error_flow_, {1e-3, y.data()});
  if (worst_relative_residual(error_flow_) > 0.4) return;
  const double base = error_flow_.amount[reference_] / y[reference_];
  longest_ = 1;
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (y[i] > kLeastVisits)
      longest_ = std::max(longest_, 2 * (error_flow_.amount[i] / y[i] - base));
  }
  certified_ = true;
  error_flow_ = {};
}

double Excursions::improve_entries() {
  sweep(visits_, {kLeastVisits * 0x1p-100});
  const double residual = worst_relative_residual(visits_);
  meter_.add(static_cast<double>(visits_.end));
  if (certified_) return 2 * residual * longest_;
  if (!error_flow_.amount.empty() || (residual < request_.tolerance && !move_reference())) {
    improve_error_flow();
  }
  return std::max(residual, request_.tolerance);
}

bool Excursions::run_until(double work) {
  const FlushSubnormals flush;
  const double halfway = (work + meter_.done()) / 2;
  double earlier_work = 0;
  double earlier_size = 0;
  const double aim = request_.tolerance / (chain_.target.size() > kManyMoves ? 2 : 8);
  while (meter_.done() < work) {
    ++sweeps_;
    if (sweeps_ >= 8 && std::has_single_bit(sweeps_) && !certified_) move_reference();
    error_ = request_.watched.empty() ? improve_entries() : improve_sums();
    if (error_ <= aim) return true;
    if (earlier_work == 0 && meter_.done() >= halfway) {
      earlier_work = meter_.done();
      earlier_size = visits_.residual_size;
    }
  }
  const double progress = std::log(earlier_size / visits_.residual_size);
  predicted_work_left_ = progress > 0 ? (meter_.done() - earlier_work) *
                                            std::log(std::min(error_, 1.0) / aim) / progress
                                      : kInfinity;
  return false;
}

Solved<WideVector> Excursions::take_result() {
  const double rounding = kRoundoff * (64 + 2 * longest_ + visits_.extrapolation.magnification());
  visits_ = {std::move(visits_.amount)};
  jumps_left_ = {};
  sweeper_.release();
  WideVector times(chain_.size());
  for (std::size_t i = 0; i < times.size(); ++i) {
    times[i] = Wide(std::max(visits_.amount[i], 0.0)) * hold_[i];
  }
  return {std::move(times),
          {"iteration on excursions", chain_.size(), error_ + rounding, ErrorKind::Bound}};
}

}  // namespace relc::markov
