#include "runtime/solvers/markov/sweeper.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "runtime/solvers/markov/graph.h"
#include "runtime/support/parallel/zero_pages.h"

namespace relc::markov {
namespace {

constexpr std::size_t kLargeSweep = 400'000;
constexpr std::size_t kSideBySide = 8;

// The far states may never be touched.
Vector empty_states(std::size_t count) {
  Vector zeros = parallel::large_vector<double>(count);
  parallel::release_zeros(zeros);
  return zeros;
}

// False only if no entry of the run is.
inline bool may_be_above(const double* x, double size) {
  double total = 0;
  for (std::size_t i = 0; i < kSideBySide; i += 2) total += std::abs(x[i]) + std::abs(x[i + 1]);
  return total > size;
}

RELC_VECTORIZED TwoSums sums_side_by_side(std::span<const double> x) {
  std::array<double, kSideBySide> sums{};
  std::array<double, kSideBySide> sizes{};
  for (std::size_t first = 0; first + kSideBySide <= x.size(); first += kSideBySide) {
    for (std::size_t i = 0; i < kSideBySide; ++i) {
      sums[i] += x[first + i];
      sizes[i] += std::abs(x[first + i]);
    }
  }
  TwoSums total;
  for (std::size_t i = 0; i < kSideBySide; ++i)
    total = {total.first + sums[i], total.second + sizes[i]};
  for (const double rest : x.last(x.size() % kSideBySide))
    total = {total.first + rest, total.second + std::abs(rest)};
  return total;
}

}  // namespace

TwoSums sum_and_size(std::span<const double> x) {
  return sums_side_by_side(x);
}

Sweeper::Sweeper(const Chain& chain, const Limits& limits)
    : chain_(chain),
      limits_(limits),
      hold_(exit_weights(chain)),
      reach_end_(reach_ends(chain)),
      cores_(std::min(limits.thread_count(), 2U)) {
  for (double& hold : hold_) hold = 1 / hold;
}

Flow Sweeper::flow_from(StateIndex state, double amount) const {
  Flow flow{empty_states(chain_.size()), empty_states(chain_.size()), reach_end_[state], amount};
  push(flow, state, amount);
  return flow;
}

Vector Sweeper::residual_of(const Vector& amount, std::size_t end) const {
  Vector residual;
  parallel::reserve_large(residual, chain_.size());
  residual.resize(reach_of(end));
  for (std::size_t i = 0; i < end; ++i) {
    if (amount[i] == 0) continue;
    residual[i] -= amount[i];
    for (std::size_t move = chain_.row_start[i]; move < chain_.row_start[i + 1]; ++move)
      residual[chain_.target[move]] += amount[i] * hold_[i] * chain_.weight[move];
  }
  return residual;
}

Flow Sweeper::flow_of(Vector amount, std::size_t end) const {
  Vector residual = residual_of(amount, end);
  const double size = sum_and_size(residual).second;
  residual.resize(chain_.size());
  parallel::release_zeros(residual);
  return {std::move(amount), std::move(residual), reach_of(end), size};
}

void Sweeper::push(Flow& flow, StateIndex state, double amount) const {
  flow.amount[state] += amount;
  for (std::size_t move = chain_.row_start[state]; move < chain_.row_start[state + 1]; ++move)
    flow.residual[chain_.target[move]] += amount * hold_[state] * chain_.weight[move];
}

template <bool spills>
Sweeper::Swept Sweeper::push_range(Flow& flow, std::size_t first, std::size_t end, StateIndex kept,
                                   const Negligible& negligible) {
  const std::size_t* row_start = chain_.row_start.data();
  const StateIndex* target = chain_.target.data();
  const double* weight = chain_.weight.data();
  double* residuals = flow.residual.data();
  const std::array<double*, 2> inside_or_out{residuals, spill_.data()};
  const auto [size, scale] = negligible;
  Swept swept;
  for (std::size_t i = first; i < end; ++i) {
    while (i % kSideBySide == 0 && scale == nullptr && i + kSideBySide < end &&
           !may_be_above(residuals + i, size))
      i += kSideBySide;
    const double residual = residuals[i];
    if (std::abs(residual) <= (scale == nullptr ? size : size * scale[i]) || i == kept) continue;
    residuals[i] = 0;
    flow.amount[i] += residual;
    const double time = residual * hold_[i];
    const std::size_t row_end = row_start[i + 1];
    __builtin_prefetch(weight + row_end + 128);
    __builtin_prefetch(target + row_end + 128);
    swept.moves += row_end - row_start[i];
    for (std::size_t move = row_start[i]; move < row_end; ++move) {
      const StateIndex j = target[move];
      inside_or_out[spills && j - first >= end - first ? 1 : 0][j] += time * weight[move];
      if (spills) swept.least_target = std::min(swept.least_target, j);
    }
    swept.last = static_cast<StateIndex>(i);
  }
  return swept;
}

void Sweeper::in_halves(const std::function<void(std::size_t)>& work) {
  cores_.for_each(2, [&](unsigned, std::size_t half) {
    const FlushSubnormals flush;
    work(half);
  });
}

// The cut moves to where the work is even.
Sweeper::Swept Sweeper::push_in_halves(Flow& flow, StateIndex kept, const Negligible& negligible) {
  if (spill_.empty()) spill_ = empty_states(chain_.size());
  const auto middle = static_cast<std::size_t>(lower_share_ * static_cast<double>(flow.end));
  std::array<Swept, 2> halves;
  in_halves([&](std::size_t half) {
    halves[half] =
        push_range<true>(flow, half * middle, half == 0 ? middle : flow.end, kept, negligible);
  });
  const Swept swept{halves[0].moves + halves[1].moves, std::max(halves[0].last, halves[1].last)};
  const auto take_spill = [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) flow.residual[i] += std::exchange(spill_[i], 0);
  };
  in_halves([&](std::size_t half) {
    half == 0 ? take_spill(halves[1].least_target, middle)
              : take_spill(middle, reach_end_[halves[0].last]);
  });
  take_spill(flow.end, reach_end_[swept.last]);
  // To look at a state costs about an eighth of a move.
  const double lower_work = static_cast<double>(8 * halves[0].moves + middle + 1) /
                            static_cast<double>(8 * swept.moves + flow.end + 2);
  lower_share_ = std::clamp(lower_share_ * (1 + (0.5 - lower_work) / 2), 0.01, 0.99);
  return swept;
}

void Sweeper::push_residuals(Flow& flow, StateIndex kept, const Negligible& negligible) {
  Swept swept = flow.moves + flow.end > kLargeSweep
                    ? push_in_halves(flow, kept, negligible)
                    : push_range<false>(flow, 0, flow.end, kept, negligible);
  flow.moves = swept.moves;
  while (reach_end_[swept.last] > flow.end) {
    const std::size_t first = std::exchange(flow.end, reach_end_[swept.last]);
    swept = push_range<false>(flow, first, flow.end, kept, negligible);
    flow.moves += swept.moves;
  }
}

double Sweeper::after_jump(const Vector& g, StateIndex state) const {
  double total = 0;
  for (std::size_t move = chain_.row_start[state]; move < chain_.row_start[state + 1]; ++move)
    total += chain_.weight[move] * g[chain_.target[move]];
  return total * hold_[state];
}

TwoSums Sweeper::pull(Vector& g, Vector& changes, StateIndex kept, bool is_backward) {
  const auto pull_range = [&](std::size_t first, std::size_t count) {
    const std::array<const double*, 2> inside_or_out{g.data(), spill_.data()};
    TwoSums greatest;
    for (std::size_t step = 0; step < count; ++step) {
      const std::size_t i = first + (is_backward ? count - 1 - step : step);
      if (i == kept) continue;
      double total = 0;
      for (std::size_t move = chain_.row_start[i]; move < chain_.row_start[i + 1]; ++move) {
        const StateIndex j = chain_.target[move];
        total += chain_.weight[move] * inside_or_out[j - first >= count ? 1 : 0][j];
      }
      const double next = 1 + total * hold_[i];
      const double change = next - std::exchange(g[i], next);
      if (!changes.empty()) changes[i] = change;
      greatest = {std::max(greatest.first, change), std::max(greatest.second, std::abs(next))};
    }
    return greatest;
  };
  if (chain_.target.size() <= kLargeSweep) return pull_range(0, g.size());

  if (spill_.empty()) spill_ = parallel::large_vector<double>(chain_.size());
  const std::array<std::size_t, 3> cuts{0, g.size() / 2, g.size()};
  const auto length = [&](std::size_t half) { return cuts[half + 1] - cuts[half]; };
  std::array<TwoSums, 2> halves;
  in_halves(
      [&](std::size_t half) { std::copy_n(&g[cuts[half]], length(half), &spill_[cuts[half]]); });
  in_halves([&](std::size_t half) { halves[half] = pull_range(cuts[half], length(half)); });
  in_halves([&](std::size_t half) { std::fill_n(&spill_[cuts[half]], length(half), 0); });
  return {std::max(halves[0].first, halves[1].first), std::max(halves[0].second, halves[1].second)};
}

TwoSums Sweeper::sums_over(std::size_t end,
                           const std::function<TwoSums(std::size_t, std::size_t)>& part) {
  if (end <= kLargeSweep / 4) return part(0, end);
  std::array<TwoSums, 2> halves;
  in_halves([&](std::size_t half) { halves[half] = part(half * end / 2, (half + 1) * end / 2); });
  return {halves[0].first + halves[1].first, halves[0].second + halves[1].second};
}

}  // namespace relc::markov
