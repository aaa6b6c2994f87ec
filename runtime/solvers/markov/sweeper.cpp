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

}  // namespace

Sweeper::Sweeper(const Chain& chain, const Limits& limits)
    : chain_(chain), limits_(limits), reach_(chain), halves_(limits) {
  constexpr std::size_t kSamples = 1024;
  hold_.reserve(chain.size());
  std::array<double, 256> holds;
  for (std::size_t first = 0; first < chain.size(); first += holds.size()) {
    const std::size_t count = std::min(holds.size(), chain.size() - first);
    for (std::size_t k = 0; k < count; ++k) holds[k] = 1 / chain.exit_weight(first + k);
    hold_.append({holds.data(), count});
  }
  for (std::size_t sample = 0; sample < kSamples; ++sample) {
    const std::size_t i = sample * kSpreadingPrime % chain.size();
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
      if (chain.target[move] > i) onward_chance_ += chain.weight[move] * hold_[i] / kSamples;
    }
  }
}

bool Sweeper::is_halved(std::size_t work) const {
  return work > kLargeSweep && !hardly_turns_back();
}

Flow Sweeper::flow_from(StateIndex state, double amount) const {
  Flow flow{empty_states(chain_.size()), empty_states(chain_.size()), reach_.end_from(state),
            amount};
  push(flow, state, amount);
  return flow;
}

Vector Sweeper::residual_of(const Vector& amount, std::size_t end) const {
  Vector residual;
  parallel::reserve_large(residual, chain_.size());
  residual.resize(reach_of(end));
  chain_.weight.visit([&](const auto weight) {
    for (std::size_t i = 0; i < end; ++i) {
      if (amount[i] == 0) continue;
      residual[i] -= amount[i];
      const double time = amount[i] * hold_[i];
      for (std::size_t move = chain_.row_start[i]; move < chain_.row_start[i + 1]; ++move)
        residual[chain_.target[move]] += time * weight[move];
    }
  });
  return residual;
}

Flow Sweeper::flow_of(Vector amount, std::size_t end) const {
  Vector residual = residual_of(amount, end);
  const double size = sum_and_size(residual)[1];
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
  return chain_.weight.visit([&, first, end, kept](const auto weight) {
    const MoveIndex* row_start = chain_.row_start.data();
    const StateIndex* target = chain_.target.data();
    double* amounts = flow.amount.data();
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
      amounts[i] += residual;
      const double time = residual * hold_[i];
      const std::size_t row_end = row_start[i + 1];
      __builtin_prefetch(target + row_end + 256);
      swept.moves += row_end - row_start[i];
      for (std::size_t move = row_start[i]; move < row_end; ++move) {
        const StateIndex j = target[move];
        inside_or_out[spills && j - first >= end - first ? 1 : 0][j] += time * weight[move];
      }
      swept.last = static_cast<StateIndex>(i);
    }
    return swept;
  });
}

// The cut moves to where the work is even.
Sweeper::Swept Sweeper::push_in_halves(Flow& flow, StateIndex kept, const Negligible& negligible) {
  if (spill_.empty()) spill_ = empty_states(chain_.size());
  const auto middle = static_cast<std::size_t>(lower_share_ * static_cast<double>(flow.end));
  std::array<Swept, 2> halves;
  halves_.run([&](std::size_t half) {
    halves[half] =
        push_range<true>(flow, half * middle, half == 0 ? middle : flow.end, kept, negligible);
  });
  const Swept swept{halves[0].moves + halves[1].moves, std::max(halves[0].last, halves[1].last)};
  const auto take_spill = [&](std::size_t first, std::size_t end) {
    for (std::size_t run = first; run < end; run += kSideBySide) {
      if (run + kSideBySide <= end && !may_be_above(&spill_[run], 0)) continue;
      for (std::size_t i = run; i < std::min(run + kSideBySide, end); ++i)
        flow.residual[i] += std::exchange(spill_[i], 0);
    }
  };
  halves_.run([&](std::size_t half) {
    half == 0 ? take_spill(0, middle) : take_spill(middle, reach_.end_from(halves[0].last));
  });
  take_spill(flow.end, reach_.end_from(swept.last));
  // To look at a state costs about an eighth of a move. Extrapolation needs sweeps that are alike,
  // so a cut that is nearly right stays.
  const double lower_work = static_cast<double>(8 * halves[0].moves + middle + 1) /
                            static_cast<double>(8 * swept.moves + flow.end + 2);
  if (std::abs(0.5 - lower_work) > 0.03)
    lower_share_ = std::clamp(lower_share_ * (1 + (0.5 - lower_work) / 2), 0.01, 0.99);
  return swept;
}

void Sweeper::push_residuals(Flow& flow, StateIndex kept, const Negligible& negligible) {
  Swept swept = is_halved(flow.moves + flow.end)
                    ? push_in_halves(flow, kept, negligible)
                    : push_range<false>(flow, 0, flow.end, kept, negligible);
  flow.moves = swept.moves;
  while (reach_.end_from(swept.last) > flow.end) {
    const std::size_t first = std::exchange(flow.end, reach_.end_from(swept.last));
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
  const auto pull_range = [&](std::size_t first, std::size_t count, auto reads_spill) {
    return chain_.weight.visit([&, first, count, kept, is_backward](const auto weight) {
      const MoveIndex* row_start = chain_.row_start.data();
      const StateIndex* target = chain_.target.data();
      const std::array<const double*, 2> inside_or_out{g.data(), spill_.data()};
      TwoSums greatest{};
      for (std::size_t step = 0; step < count; ++step) {
        const std::size_t i = first + (is_backward ? count - 1 - step : step);
        if (i == kept) continue;
        double total = 0;
        for (std::size_t move = row_start[i]; move < row_start[i + 1]; ++move) {
          const StateIndex j = target[move];
          total += weight[move] * inside_or_out[reads_spill && j - first >= count ? 1 : 0][j];
        }
        const double next = 1 + total * hold_[i];
        const double change = next - std::exchange(g[i], next);
        if (!changes.empty()) changes[i] = change;
        greatest = {std::max(greatest[0], change), std::max(greatest[1], std::abs(next))};
      }
      return greatest;
    });
  };
  if (!is_halved(chain_.target.size())) return pull_range(0, g.size(), std::false_type());

  if (spill_.empty()) spill_ = parallel::large_vector<double>(chain_.size());
  const std::array<std::size_t, 3> cuts{0, g.size() / 2, g.size()};
  const auto length = [&](std::size_t half) { return cuts[half + 1] - cuts[half]; };
  std::array<TwoSums, 2> halves;
  halves_.run(
      [&](std::size_t half) { std::copy_n(&g[cuts[half]], length(half), &spill_[cuts[half]]); });
  halves_.run([&](std::size_t half) {
    halves[half] = pull_range(cuts[half], length(half), std::true_type());
  });
  halves_.run([&](std::size_t half) { std::fill_n(&spill_[cuts[half]], length(half), 0); });
  return {std::max(halves[0][0], halves[1][0]), std::max(halves[0][1], halves[1][1])};
}

}  // namespace relc::markov
