#include "runtime/solvers/phase_type/quantile.h"

#include <algorithm>
#include <numeric>

#include "runtime/solvers/phase_type/phase_type.h"
#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/numbers.h"

namespace relc::phase_type {
namespace {

constexpr double kLongestTime = 1e280;

bool reaches(double chance, double p, double error) {
  return chance >= p * (1 - error - 8 * kRoundoff);
}

}  // namespace

// Newton's method on the logarithms of the tail and of the time, inside a bracket.
Solved<double> find_quantile(const TailAt& tail_at, distributions::Chance p, double guess) {
  const bool early = p.value <= 0.5;
  const double aim = early ? p.value : p.complement;
  double low = 0;
  double high = kInfinity;
  double leap = 2;
  double last_step = kInfinity;
  for (double t = guess;;) {
    auto found = tail_at(t, early);
    const double tail = found.value.tail;
    const double slope = t * found.value.density / tail;
    const double excess = std::log(tail / aim) * (early ? 1 : -1);
    (excess >= 0 ? high : low) = t;
    const double step = -excess / slope;
    const double close_enough = std::max(1e-14 * slope, std::min(found.method.error, 1e-11));
    if ((slope > 0 && std::abs(excess) <= close_enough) || high <= low * (1 + 1e-15)) {
      found.method.error =
          found.method.error / slope + std::min(std::abs(step), 1.0) / 2 + 4 * kRoundoff;
      return {std::clamp(t * std::exp(std::isfinite(step) ? step : 0), low, high), found.method};
    }
    const double next = t * std::exp(step);
    if (next > low && next < high && std::abs(step) < std::min(last_step / 2, std::log(leap))) {
      t = next;
      last_step = std::abs(step);
    } else if (low > 0 && high < kInfinity) {
      t = std::sqrt(low) * std::sqrt(high);
      last_step = kInfinity;
    } else {
      t = low > 0 ? t * leap : t / leap;
      leap = std::min(leap * leap, 1e8);
      last_step = kInfinity;
    }
    if (t > kLongestTime || t < 1e-305) {
      throw LimitError("this quantile is beyond the range of the numbers");
    }
  }
}

Solved<double> PhaseType::discrete_quantile(distributions::Chance p, double guess) const {
  const bool early = p.value <= 0.5;
  Method method;
  double slope = 1;
  const auto is_reached = [&](double t) {
    accuracy_.limits.check_time();
    auto found = tails_at(std::span(&t, 1), {early, !early, false});
    method = with_basis(found).method;
    const Tails& tails = found.value[0];
    slope = t * tails.density / (early ? tails.cdf : tails.survival);
    return early ? reaches(tails.cdf, p.value, method.error)
                 : reaches(p.complement, tails.survival, method.error);
  };
  double low = 0;
  double high = std::ceil(guess);
  for (; !is_reached(high); high *= 2) {
    low = high;
    if (high > kLongestTime) throw LimitError("this quantile is beyond the range of the numbers");
  }
  for (;;) {
    const double middle = std::floor(low / 2 + high / 2);
    if (middle <= low || middle >= high) break;
    (is_reached(middle) ? high : low) = middle;
  }
  // It is a whole number, and exact while the doubt is far less than one period.
  const double doubt = slope > 0 ? method.error / slope : 0;
  method.error = doubt * high < 0.01 ? 0 : doubt;
  return {high, std::move(method)};
}

Solved<double> PhaseType::quantile(distributions::Chance p) const {
  const Method exact{"closed form", absorption_.chain.size(), 0, ErrorKind::Bound};
  const double later = std::accumulate(absorption_.initial.begin(), absorption_.initial.end() - 2,
                                       absorption_.initial[absorption_.never()]);
  if (p.value <= 0.5 ? reaches(absorption_.initial[absorption_.done()], p.value, 0)
                     : reaches(p.complement, later, 0))
    return {0, exact};
  const Solved<Tails> end = tails_in_the_end();
  if (p.value <= 0.5 ? reaches(p.value, end.value.cdf, end.method.error)
                     : reaches(end.value.survival, p.complement, end.method.error)) {
    const bool attained =
        on_whole_periods() &&
        (p.value <= 0.5 ? reaches(end.value.cdf, p.value, end.method.error)
                        : reaches(p.complement, end.value.survival, end.method.error));
    return {attained ? moves_to_finish(absorption_).greatest : kInfinity, exact};
  }
  const auto moments = damped_moments(1, 0);
  const double guess = std::min((moments.value[1] / moments.value[0]).to_double(), kLongestTime);
  if (on_whole_periods()) return discrete_quantile(p, guess);
  const auto tail_at = [&](double t, bool early) {
    accuracy_.limits.check_time();
    const auto found = tails_at(std::span(&t, 1), {early, !early, true});
    const Tails& tails = found.value[0];
    return with_basis<TailAndDensity>(
        {{early ? tails.cdf : tails.survival, tails.density}, found.method});
  };
  return find_quantile(tail_at, p, guess);
}

}  // namespace relc::phase_type
