#include "runtime/solvers/markov/steady_state.h"

#include <algorithm>
#include <utility>

#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

// The logarithm of the share of the fading mass that is left after `time`.
double log_left(const SteadyState& steady, double time) {
  if (time == 0) return 0;
  return time * (steady.discrete ? std::log1p(-std::min(steady.rate, 1.0)) : -steady.rate);
}

// The share that is left, integrated (or summed) once or twice, and divided by time^folds.
double integral_of_left(const SteadyState& steady, double time, int folds) {
  const double decay = steady.rate * time;
  if (decay > 0.5) {
    const double once = -std::expm1(log_left(steady, time)) / decay;
    return folds == 1 ? once : (1 - once) / decay;
  }
  const double period = steady.discrete ? 1 / time : 0;
  double term = folds == 1 ? 1 : (1 - period) / 2;
  double total = 0;
  for (int k = folds; std::abs(term) > kRoundoff * total; ++k) {
    total += term;
    term *= -decay * (1 - k * period) / (k + 1);
  }
  return total;
}

double outside_band(double mass, double expected, double band) {
  return std::max(std::abs(mass - expected) - band * expected, 0.0);
}

}  // namespace

Vector SteadyState::position_after(double time) const {
  Vector position = fixed;
  if (fading.empty()) return position;
  // In two factors, because the share alone may underflow where the scaled mass does not.
  const double root = std::exp(log_left(*this, time) / 2);
  const double exposure = time == 0 ? 0 : integral_of_left(*this, time, 1) * time;
  for (std::size_t i = 0; i < position.size(); ++i) {
    position[i] += fading[i] * root * root + outflow[i] * exposure;
  }
  return position;
}

Vector SteadyState::spent_during(double time, double unit) const {
  Vector spent(fixed.size());
  if (time == 0) return spent;
  const double once = integral_of_left(*this, time, 1);
  const double twice = integral_of_left(*this, time, 2) * time;
  for (std::size_t i = 0; i < spent.size(); ++i) {
    const double changing = fading.empty() ? 0 : fading[i] * once + outflow[i] * twice;
    spent[i] = (fixed[i] + changing) * (time / unit);
  }
  return spent;
}

double SteadyState::error_after(double time) const {
  constexpr double kLogOfLeastResult = 745;
  const double uniformization_rate = discrete ? rate / std::max(1 - rate, kRoundoff) : rate;
  const double exponent =
      std::min(uniformization_rate * time, kLogOfLeastResult * (1 + uniformization_rate));
  return method.error + std::expm1(drift * time) +
         (rate_error + 2 * kRoundoff) *
             (2 + (discrete ? exponent : std::min(exponent, kLogOfLeastResult)));
}

bool SteadyStateDetector::has_stopped_changing(const Vector& position, double moving) {
  earlier_shape_.resize(position.size());
  double change = 0;
  for (std::size_t i = 0; i < position.size(); ++i) {
    const double share = moves(i) ? position[i] / moving : 0;
    change += std::abs(share - std::exchange(earlier_shape_[i], share));
  }
  return change < 1e-5;
}

std::optional<SteadyState> SteadyStateDetector::at_limit(const Vector& position, double band,
                                                         const Request& request) {
  if (!std::exchange(tried_limit_, true)) {
    limit_ = long_run(problem_.chain, problem_.initial, request);
  }
  if (!limit_) return std::nullopt;
  SteadyState steady{.fixed = limit_->value, .method = limit_->method};
  band += limit_->method.error;
  for (std::size_t i = 0; i < position.size(); ++i) {
    steady.fixed[i] *= kScale;
    steady.stray += outside_band(position[i], steady.fixed[i], band);
  }
  steady.method.error = band + 2 * limit_->method.error;
  steady.method.include({"steady-state detection"});
  return steady;
}

std::optional<SteadyState> SteadyStateDetector::in_decay(const Vector& position, double moving,
                                                         double band, const Request& request) {
  const Chain& chain = problem_.chain;
  if (!std::exchange(tried_decay_, true)) decay_ = slowest_decay(chain, classes_, request);
  if (!decay_ || decay_->value.shape.empty()) return std::nullopt;
  const Decay& decay = decay_->value;
  const Vector none(chain.size());
  SteadyState steady{position, none, none, decay.rate, decay.rate_error, chain.discrete};
  band += 2 * decay.rate_error;
  for (std::size_t i = 0; i < chain.size(); ++i) {
    if (!moves(i)) continue;
    steady.fixed[i] = 0;
    steady.fading[i] = moving * decay.shape[i];
    steady.stray += outside_band(position[i], steady.fading[i], band);
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
      const StateIndex j = chain.target[move];
      if (!moves(j)) steady.outflow[j] += steady.fading[i] * chain.weight[move];
    }
  }
  steady.method = {"quasi-stationary detection", chain.size(), band, ErrorKind::Bound};
  return steady;
}

bool SteadyStateDetector::can_check(double time_left) const {
  constexpr std::size_t kLargeChain = 5000;
  return problem_.chain.size() > kLargeChain &&
         8 * kRoundoff * problem_.uniformization_rate * time_left < problem_.request.tolerance / 2;
}

SteadyState SteadyStateDetector::check(const Vector& position, double time_left) const {
  const Chain& chain = problem_.chain;
  std::vector<long double> change(chain.size());
  long double moving = 0;
  for (std::size_t i = 0; i < chain.size(); ++i) {
    moving += moves(i) ? position[i] : 0;
    for (std::size_t move = chain.row_start[i]; position[i] > 0 && move < chain.row_start[i + 1];
         ++move) {
      const long double flow = static_cast<long double>(position[i]) * chain.weight[move];
      change[chain.target[move]] += flow;
      change[i] -= flow;
    }
  }
  const Vector none(chain.size());
  SteadyState steady{position, none, none, 0, 0, chain.discrete};
  for (std::size_t i = 0; i < chain.size(); ++i) {
    if (moves(i)) {
      std::swap(steady.fixed[i], steady.fading[i]);
    } else {
      steady.outflow[i] = static_cast<double>(change[i]);
    }
  }
  steady.rate = moving > 0 ? sum(steady.outflow) / static_cast<double>(moving) : 0;
  // In discrete time a change is measured against what the period leaves.
  const double band = problem_.request.tolerance / 2 / time_left;
  steady.drift = band / (chain.discrete ? std::max(1 - steady.rate, kRoundoff) : 1);
  for (std::size_t i = 0; i < chain.size(); ++i) {
    const auto off = static_cast<double>(
        std::abs(change[i] + static_cast<long double>(steady.rate) * position[i]));
    if (moves(i)) steady.stray += std::max(off - band * position[i], 0.0) * time_left;
  }
  steady.method = {"quasi-stationary detection", chain.size(), 0, ErrorKind::Bound};
  return steady;
}

std::optional<SteadyState> SteadyStateDetector::find(const Vector& position, double band,
                                                     double allowed_stray, double max_work) {
  double moving = 0;
  bool all_absorbed_in_the_end = true;
  for (StateIndex i = 0; i < position.size(); ++i) {
    if (!moves(i)) continue;
    moving += position[i];
    if (classes_.is_recurrent(i)) all_absorbed_in_the_end = false;
  }
  if (moving <= allowed_stray) {
    return SteadyState{.fixed = position, .stray = moving, .method = {"", 0, 0, ErrorKind::Bound}};
  }
  if (!has_stopped_changing(position, moving)) return std::nullopt;
  const Request request{
      problem_.request.limits, problem_.request.tolerance / 8, {}, Algorithm::Auto, max_work};
  const auto solve = [&] {
    return all_absorbed_in_the_end ? in_decay(position, moving, band, request)
                                   : at_limit(position, band, request);
  };
  // Where that is too much work, stepping on is the cheaper way.
  auto steady = attempt<TooMuchWork>(request.limits, solve).value_or(std::nullopt);
  if (!steady || steady->stray > allowed_stray) return std::nullopt;
  const bool accurate = steady->error_after(problem_.times.back()) < 1e3 * request.tolerance;
  return accurate ? steady : std::nullopt;
}

}  // namespace relc::markov
