// With P = I + Q / Λ, the mean is Σ w_k p_k r, where p_k = p_0 P^k. Backward, u_k = w_k r + P
// u_k+1, and a change of P is worth Σ p_k dP u_k+1. Only some p_k are kept, and the others found
// again.

#include <algorithm>
#include <numeric>

#include "runtime/solvers/markov/adjoint.h"
#include "runtime/solvers/markov/halves.h"
#include "runtime/solvers/markov/jump_matrix.h"
#include "runtime/solvers/markov/lanes.h"
#include "runtime/support/algebra/rational.h"
#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

// From the mode outwards, until they underflow.
Vector poisson_chances(double mean) {
  const auto mode = static_cast<std::size_t>(mean);
  std::vector<long double> terms(mode + 1, 1);
  for (std::size_t k = mode; k > 0; --k)
    terms[k - 1] = terms[k] > 1e-320L ? terms[k] * k / mean : 0;
  while (terms.back() > 1e-305L) terms.push_back(terms.back() * mean / terms.size());
  const long double total = std::accumulate(terms.begin(), terms.end(), 0.0L);
  for (long double& term : terms) term /= total;
  return {terms.begin(), terms.end()};
}

// The moves are weighed for this many steps at once, which lie side by side for each state.
constexpr std::size_t kStepsAtOnce = 16;
using Steps = std::array<double, kStepsAtOnce>;

RELC_VECTORIZED void weigh_over_steps(std::span<const StateIndex> targets, const Steps& chances,
                                      const Steps& here, const Steps* later, Bounded* by_weight) {
  double own_size = 0;
  for (std::size_t k = 0; k < kStepsAtOnce; ++k) own_size += chances[k] * std::abs(here[k]);
  for (const StateIndex target : targets) {
    Lanes value{};
    Lanes size{};
    for (std::size_t k = 0; k < kStepsAtOnce / kLaneCount; ++k) {
      const Lanes there = lanes_at(later[target].data())[k].lanes;
      const Lanes chance = lanes_at(chances.data())[k].lanes;
      value += chance * (there - lanes_at(here.data())[k].lanes);
      size += chance * (there < 0 ? -there : there);
    }
    by_weight->value += (value[0] + value[2]) + (value[1] + value[3]);
    by_weight->error += (size[0] + size[2]) + (size[1] + size[3]) + own_size;
    ++by_weight;
  }
}

class TwoWayUniformization {
 public:
  TwoWayUniformization(const Chain& chain, double t, bool is_total, const Limits& limits)
      : chain_(chain), limits_(limits), halves_(limits), stay_(chain.stay) {
    constexpr double kMostSteps = 3e5;
    constexpr double kMostWork = 2e10;
    if (!chain.discrete) uniformize();
    const double steps = rate_ * t + 100;
    if (steps > kMostSteps || steps * static_cast<double>(chain.target.size()) > kMostWork)
      throw Inexact();
    stride_ = kStepsAtOnce * (1 + static_cast<std::size_t>(std::sqrt(steps) / 2) / kStepsAtOnce);
    onward_ = matrix(JumpMatrix::Direction::Forward);
    at_end_ = chain.discrete ? Vector(static_cast<std::size_t>(t) + 1) : poisson_chances(rate_ * t);
    if (chain.discrete) at_end_.back() = 1;
    beyond_.resize(at_end_.size());
    for (std::size_t k = beyond_.size() - 1; k > 0; --k) beyond_[k - 1] = beyond_[k] + at_end_[k];
    weights_ = is_total ? beyond_ : at_end_;
    for (double& weight : weights_) weight /= is_total ? rate_ : 1;
  }

  // Gives the chances at the end. It stops when the rest can change no entry.
  Vector forward(std::span<const double> initial, Solved<Vector>& weighted) {
    PaddedVector chances(initial);
    PaddedVector next(initial.size());
    Vector last(initial.size());
    weighted.value = last;
    for (std::size_t i = 0; i < last.size(); ++i) {
      weighted.value[i] = weights_[0] * initial[i];
      last[i] = at_end_[0] * initial[i];
    }
    for (steps_ = 0;; std::swap(chances, next)) {
      if (steps_ % kStepsAtOnce == 0) rescale(chances);
      if (steps_ % stride_ == 0) kept_.push_back(chances);
      const double rest = beyond_[steps_];
      if (rest == 0 ||
          (rest < kRoundoff && steps_ % 4 == 3 && rest < 1e-3 * kRoundoff * std::ranges::min(last)))
        break;
      ++steps_;
      const std::array<RunningSum, 2> sums{
          {{weights_[steps_], weighted.value.data()}, {at_end_[steps_], last.data()}}};
      onward_->multiply(chances, next, 0, sums);
    }
    weighted.method = {"uniformization", last.size(),
                       kRoundoff * (32 + static_cast<double>(steps_))};
    return last;
  }

  void backward(const Vector& reward, double error, Adjoint& adjoint) {
    const std::unique_ptr<JumpMatrix> back = matrix(JumpMatrix::Direction::Backward);
    const std::size_t size = reward.size();
    std::vector<PaddedVector> chances;
    std::vector<PaddedVector> later;  // u_k+1 at k modulo kStepsAtOnce
    for (std::size_t k = 0; k < std::min(stride_, steps_ + 1); ++k) chances.emplace_back(size);
    for (std::size_t k = 0; k < kStepsAtOnce; ++k) later.emplace_back(size);
    side_by_side_.resize(size);
    for (std::size_t block = kept_.size(); block-- > 0; kept_.pop_back()) {
      const std::size_t count = std::min(stride_, steps_ + 1 - block * stride_);
      std::swap(chances[0], kept_.back());
      for (std::size_t k = 1; k < count; ++k) {
        onward_->multiply(chances[k - 1], chances[k]);
        if (k % kStepsAtOnce == 0) rescale(chances[k]);
      }
      for (std::size_t k = count; k-- > 0;) {
        if (k % kStepsAtOnce == 0)
          weigh(std::span(chances).subspan(k, std::min(kStepsAtOnce, count - k)), later, adjoint);
        PaddedVector& now = later[(k + kStepsAtOnce - 1) % kStepsAtOnce];
        back->multiply(later[k % kStepsAtOnce], now);
        const double weight = weights_[block * stride_ + k];
        for (std::size_t i = 0; i < size; ++i) now[i] += weight * reward[i];
      }
    }
    for (Bounded& own : adjoint.by_weight) own = {own.value / rate_, error * own.error / rate_};
    for (const double own : later.back().values())
      adjoint.by_start.push_back({own, error * std::abs(own)});
  }

 private:
  void uniformize() {
    stay_ = exit_weights(chain_);
    rate_ = std::max(1.02 * std::ranges::max(stay_), 1e-300);
    for (double& own : stay_) own = 1 - own / rate_;
  }

  std::unique_ptr<JumpMatrix> matrix(JumpMatrix::Direction direction) const {
    auto made = JumpMatrix::of(chain_, rate_, stay_, direction, limits_);
    if (!made) throw Inexact();
    return made;
  }

  // Or the rounding of `stay_` would add up over the steps.
  void rescale(PaddedVector& chances) const {
    const auto all = chances.values();
    const auto total = static_cast<double>(std::accumulate(all.begin(), all.end(), 0.0L));
    for (std::size_t i = 0; i < all.size(); ++i) chances[i] /= total;
    if (all.size() > 1000) limits_.check_time();
  }

  void weigh(std::span<const PaddedVector> chances, std::span<const PaddedVector> later,
             Adjoint& adjoint) {
    const auto steps_of = [](std::span<const PaddedVector> vectors, std::size_t state) {
      Steps steps{};
      for (std::size_t k = 0; k < vectors.size(); ++k) steps[k] = vectors[k][state];
      return steps;
    };
    const auto in_halves = [&](const auto& visit) {
      halves_.both(chain_.target.size(), [&](std::size_t half) {
        for (std::size_t i = half * chain_.size() / 2; i < (half + 1) * chain_.size() / 2; ++i)
          visit(i);
      });
    };
    in_halves([&](std::size_t i) { side_by_side_[i] = steps_of(later, i); });
    in_halves([&](std::size_t i) {
      weigh_over_steps(chain_.targets_of(i), steps_of(chances, i), side_by_side_[i],
                       side_by_side_.data(), adjoint.by_weight.data() + chain_.row_start[i]);
    });
    limits_.check_time();
  }

  const Chain& chain_;
  const Limits& limits_;
  Halves halves_;
  Vector stay_;
  double rate_ = 1;
  Vector at_end_;  // by step: the chance that it is the last, and that it is not
  Vector beyond_;
  Vector weights_;
  std::size_t stride_ = 1;
  std::size_t steps_ = 0;
  std::unique_ptr<JumpMatrix> onward_;
  std::vector<PaddedVector> kept_;
  std::vector<Steps> side_by_side_;
};

}  // namespace

Adjoint transient_adjoint(const Chain& chain, std::span<const double> initial, double t,
                          bool is_total, const Reward& reward, const Limits& limits) {
  TwoWayUniformization passes(chain, t, is_total, limits);
  Adjoint adjoint{.by_weight = std::vector<Bounded>(chain.target.size())};
  const Vector last = passes.forward(initial, adjoint.by_reward);
  const double error = adjoint.by_reward.method.error + reward.error;
  const Vector& weights = adjoint.by_reward.value;
  Vector centred = reward.by_state;
  const double base = centred[std::ranges::max_element(weights) - weights.begin()];
  for (double& own : centred) own -= base;
  passes.backward(centred, error, adjoint);
  for (std::size_t i = 0; i < last.size(); ++i) {
    const Bounded chance{last[i], error * last[i]};
    if (is_total) adjoint.by_time += chance * Bounded{reward.by_state[i]};
    for (std::size_t move = chain.row_start[i]; !is_total && move < chain.row_start[i + 1];
         ++move) {
      adjoint.by_time += chance * Bounded::rounded(chain.weight[move] *
                                                   (centred[chain.target[move]] - centred[i]));
    }
  }
  return adjoint;
}

}  // namespace relc::markov
