// With P = I + Q / Λ, the mean is Σ w_k p_k r, where p_k = p_0 P^k. Backward, u_k = w_k r + P
// u_k+1, and a change of P is worth Σ p_k dP u_k+1. Only some p_k are kept, and the others found
// again.

#include <algorithm>
#include <numeric>

#include "runtime/solvers/markov/adjoint.h"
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

class TwoWayUniformization {
 public:
  TwoWayUniformization(const Chain& chain, double t, bool is_total, const Limits& limits)
      : chain_(chain), limits_(limits), stay_(chain.stay) {
    constexpr double kMostSteps = 3e5;
    constexpr double kMostWork = 4e9;
    constexpr double kMostNumbersKept = 2e7;
    if (!chain.discrete) uniformize();
    const double steps = rate_ * t + 100;
    if (steps > kMostSteps || steps * static_cast<double>(chain.target.size()) > kMostWork)
      throw Inexact();
    stride_ = static_cast<std::size_t>(std::clamp(
        steps * static_cast<double>(chain.size()) / kMostNumbersKept, 1.0, std::sqrt(steps)));
    at_end_ = chain.discrete ? Vector(static_cast<std::size_t>(t) + 1) : poisson_chances(rate_ * t);
    if (chain.discrete) at_end_.back() = 1;
    beyond_.resize(at_end_.size());
    for (std::size_t k = beyond_.size() - 1; k > 0; --k) beyond_[k - 1] = beyond_[k] + at_end_[k];
    weights_ = is_total ? beyond_ : at_end_;
    for (double& weight : weights_) weight /= is_total ? rate_ : 1;
  }

  // Gives the chances at the end. It stops when the rest can change no entry.
  Vector forward(Vector chances, Solved<Vector>& weighted) {
    Vector last(chances.size());
    weighted.value = last;
    for (steps_ = 0;; chances = stepped(chances), ++steps_) {
      if (steps_ % stride_ == 0) kept_.push_back(chances);
      for (std::size_t i = 0; i < chances.size(); ++i) {
        weighted.value[i] += weights_[steps_] * chances[i];
        last[i] += at_end_[steps_] * chances[i];
      }
      const double rest = beyond_[steps_];
      if (rest == 0 || (rest < kRoundoff && rest < 1e-3 * kRoundoff * std::ranges::min(last)))
        break;
    }
    weighted.method = {"uniformization", chances.size(),
                       kRoundoff * (16 + static_cast<double>(steps_))};
    return last;
  }

  void backward(const Vector& reward, double error, Adjoint& adjoint) const {
    Vector later(reward.size());
    Vector now = later;
    for (std::size_t block = kept_.size(); block-- > 0;) {
      std::vector<Vector> chances{kept_[block]};
      while (chances.size() < stride_ && block * stride_ + chances.size() <= steps_)
        chances.push_back(stepped(chances.back()));
      for (std::size_t k = chances.size(); k-- > 0; std::swap(now, later)) {
        for (std::size_t i = 0; i < now.size(); ++i) {
          double onward = 0;
          for (std::size_t move = chain_.row_start[i]; move < chain_.row_start[i + 1]; ++move) {
            const double there = later[chain_.target[move]];
            onward += chain_.weight[move] * there;
            adjoint.by_weight[move].value += chances[k][i] * (there - later[i]);
            adjoint.by_weight[move].error += chances[k][i] * (std::abs(there) + std::abs(later[i]));
          }
          now[i] = weights_[block * stride_ + k] * reward[i] + stay_[i] * later[i] + onward / rate_;
        }
      }
      limits_.check_time();
    }
    for (Bounded& own : adjoint.by_weight) own = {own.value / rate_, error * own.error / rate_};
    for (const double own : later) adjoint.by_start.push_back({own, error * std::abs(own)});
  }

 private:
  void uniformize() {
    stay_.assign(chain_.size(), 0);
    for (std::size_t i = 0; i < stay_.size(); ++i) {
      for (std::size_t move = chain_.row_start[i]; move < chain_.row_start[i + 1]; ++move)
        stay_[i] += chain_.weight[move];
    }
    rate_ = std::max(1.02 * std::ranges::max(stay_), 1e-300);
    for (double& own : stay_) own = 1 - own / rate_;
  }

  // Rescaled, or the rounding of `stay_` would add up over the steps.
  Vector stepped(const Vector& chances) const {
    Vector next(chances.size());
    for (std::size_t i = 0; i < next.size(); ++i) {
      next[i] += stay_[i] * chances[i];
      const double flow = chances[i] / rate_;
      for (std::size_t move = chain_.row_start[i]; move < chain_.row_start[i + 1]; ++move)
        next[chain_.target[move]] += flow * chain_.weight[move];
    }
    const auto total = static_cast<double>(std::accumulate(next.begin(), next.end(), 0.0L));
    for (double& chance : next) chance /= total;
    if (next.size() > 1000) limits_.check_time();
    return next;
  }

  const Chain& chain_;
  const Limits& limits_;
  Vector stay_;
  double rate_ = 1;
  Vector at_end_;  // by step: the chance that it is the last, and that it is not
  Vector beyond_;
  Vector weights_;
  std::size_t stride_ = 1;
  std::size_t steps_ = 0;
  std::vector<Vector> kept_;
};

}  // namespace

Adjoint transient_adjoint(const Chain& chain, std::span<const double> initial, double t,
                          bool is_total, const Reward& reward, const Limits& limits) {
  TwoWayUniformization passes(chain, t, is_total, limits);
  Adjoint adjoint{.by_weight = std::vector<Bounded>(chain.target.size())};
  const Vector last = passes.forward({initial.begin(), initial.end()}, adjoint.by_reward);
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
