// Moments and transforms of a phase-type law, from repeated solutions with N = (A + s)^-1.
//
// With r the rates of finishing, E[T^k exp(-s T)] = k! p N^(k+1) r. In discrete time the shift is
// exp(s) - 1, and the falling powers T (T - 1) ... (T - k + 1) have the damped mean
// k! exp(s) p N^(k+1) P^(k-1) r. Stirling's numbers turn these into powers. No term is negative.

#include <fmt/core.h>

#include <algorithm>

#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/markov/sojourn.h"
#include "runtime/solvers/phase_type/birth_death.h"
#include "runtime/solvers/phase_type/phase_type.h"
#include "runtime/support/base/numbers.h"

namespace relc::phase_type {
namespace {

using markov::Wide;
using markov::WideVector;

constexpr double kHighestMoment = 1000;

WideVector after_one_period(const Absorption& absorption, const WideVector& masses) {
  WideVector next(masses.size());
  for (StateIndex i = 0; i < absorption.phase_count(); ++i) {
    markov::for_each_step(absorption.chain, i, [&](StateIndex j, double chance) {
      if (j < absorption.phase_count()) next[j] += masses[i] * chance;
    });
  }
  return next;
}

WideVector powers_from_falling(const WideVector& falling) {
  WideVector powers{falling[0]};
  WideVector stirling{1};
  for (std::size_t k = 1; k < falling.size(); ++k) {
    stirling.emplace_back();
    Wide power;
    for (std::size_t j = k; j >= 1; --j) {
      stirling[j] = stirling[j] * static_cast<double>(j) + stirling[j - 1];
      power += stirling[j] * falling[j];
    }
    stirling[0] = 0;
    powers.push_back(power);
  }
  return powers;
}

// a - b, for a >= b.
Wide excess_over(Wide a, Wide b) {
  return a * std::max(1 - (b / a).to_double(), 0.0);
}

}  // namespace

double PhaseType::narrow(Wide value, std::string_view what) const {
  const double result = value.to_double();
  if (result < kInfinity) return result;
  throw LimitError(fmt::format("the {} of {} is finite, but above 1e308, the greatest number", what,
                               description_));
}

Solved<WideVector> PhaseType::damped_moments(int order, double s) const {
  const bool discrete = on_whole_periods();
  markov::Request each = request();
  each.tolerance = std::max(each.tolerance / (order + 1) / 16, 1e-14);
  markov::SojournSolver solver(absorption_.chain, absorption_.classes, each,
                               discrete ? std::expm1(s) : s);
  Solved<WideVector> moments{{}, {.kind = ErrorKind::Bound}};
  WideVector flow(absorption_.initial.begin(), absorption_.initial.end());
  Wide factor = 1;
  for (int k = 0; k <= order; ++k) {
    if (discrete && k >= 2) flow = after_one_period(absorption_, flow);
    if (k >= 1) factor *= discrete && k == 1 ? std::exp(s) : k;
    // Only what finishes matters in the last solution; before that, every entry does.
    Vector finished(k == order ? flow.size() : 0);
    if (k == order) finished[absorption_.done()] = 1;
    auto found =
        solver.solve(std::move(flow), k == order ? markov::Watched{finished} : markov::Watched{});
    moments.method.include(found.method);
    flow = std::move(found.value);
    moments.value.push_back(factor * flow[absorption_.done()]);
    flow[absorption_.done()] = flow[absorption_.never()] = 0;
  }
  if (discrete) moments.value = powers_from_falling(moments.value);
  return moments;
}

// With n the next whole number and g = n - k, T^-g Gamma(g) is the integral of s^g exp(-s T) over
// log s. The integrand is analytic within pi / 2 of the axis, so the trapezoid rule with steps of
// 1/4 is right to exp(-4 pi^2), which is below rounding.
Solved<Wide> PhaseType::fractional_moment(double k) const {
  constexpr double kStep = 0.25;
  const int whole = static_cast<int>(std::ceil(k));
  const double gap = whole - k;
  const auto undamped = damped_moments(whole + 1, 0);
  const Wide limit = undamped.value[whole];
  Solved<Wide> total{Wide(), undamped.method};
  if (limit == 0) return total;
  // Below this s the damping is lost in rounding, and the terms form a geometric series.
  const double first = (limit / undamped.value[whole + 1] * kRoundoff).to_double();
  if (first == 0) throw LimitError("this moment is beyond the range of the numbers");
  total.value = limit * std::pow(first, gap) / std::expm1(gap * kStep);
  const double fastest =
      on_whole_periods() ? 1 : std::ranges::max(markov::exit_weights(absorption_.chain));
  for (int step = 0;; ++step) {
    const double s = first * std::exp(step * kStep / 2) * std::exp(step * kStep / 2);
    const auto damped = damped_moments(whole, s);
    const Wide term = damped.value[whole] * std::pow(s, gap);
    total.value += term;
    total.method.error = std::max(total.method.error, damped.method.error);
    // Past the fastest rate the terms fall at least as 1 / s.
    if (s > 4 * fastest && term < total.value * (kRoundoff / 8)) break;
  }
  total.value *= kStep / std::tgamma(gap);
  total.method.include({"quadrature", 0, 256 * kRoundoff});
  return total;
}

Solved<double> PhaseType::moment(double k) const {
  if (k < 0 || k > kHighestMoment) {
    throw Error(fmt::format("a moment of {} must have an order from 0 to {}, but this is {}",
                            description_, kHighestMoment, format_number(k)));
  }
  const Method exact{"closed classes", absorption_.chain.size(), 0, ErrorKind::Bound};
  if (k == 0) return {1, exact};
  if (absorption_.may_never_finish()) return {kInfinity, exact};
  const std::string_view what = k == 1 ? "mean" : "moment";
  if (const auto line = k == 1 ? birth_death_moments(absorption_) : std::nullopt) {
    return with_basis<double>({narrow(line->value.mean, what), line->method});
  }
  if (!is_whole(k)) {
    const Solved<Wide> found = fractional_moment(k);
    return with_basis<double>({narrow(found.value, what), found.method});
  }
  const auto found = damped_moments(static_cast<int>(k), 0.0);
  return with_basis<double>({narrow(found.value.back(), what), found.method});
}

// The method's error is the variance's.
Solved<PhaseType::Spread> PhaseType::spread() const {
  if (auto line = birth_death_moments(absorption_)) {
    line->method.error *= 2;
    return with_basis<Spread>({{line->value.mean, line->value.variance}, line->method});
  }
  const MoveCounts moves = moves_to_finish(absorption_);
  if (moves.least == moves.greatest && (on_whole_periods() || moves.least == 0)) {
    return {{moves.least, 0}, {"closed form", absorption_.chain.size(), 0, ErrorKind::Bound}};
  }
  auto found = with_basis(damped_moments(2, 0));
  const Wide mean = found.value[1];
  const Wide variance = excess_over(found.value[2], mean * mean);
  const double cancellation =
      variance == 0 ? 1 / kRoundoff : (found.value[2] / variance).to_double();
  found.method.error = std::min(found.method.error * (2 * cancellation - 1), 1.0);
  return {{mean, variance}, std::move(found.method)};
}

Solved<double> PhaseType::variance() const {
  if (absorption_.may_never_finish()) return moment(2);
  Solved<Spread> found = spread();
  return {narrow(found.value.variance, "variance"), std::move(found.method)};
}

Solved<double> PhaseType::cv() const {
  if (absorption_.may_never_finish() || absorption_.phase_count() == 0) return Law::cv();
  Solved<Spread> found = spread();
  const auto& [mean, variance] = found.value;
  return {std::sqrt((variance / (mean * mean)).to_double()), std::move(found.method)};
}

Solved<double> PhaseType::laplace(double s) const {
  if (s < 0) {
    throw Error(fmt::format("the transform of {} needs an `s` of at least 0, but this is {}",
                            description_, format_number(s)));
  }
  if (s == kInfinity || (on_whole_periods() && std::expm1(s) == kInfinity)) return cdf(0);
  auto found = damped_moments(0, s);
  return with_basis<double>({std::min(found.value[0].to_double(), 1.0), std::move(found.method)});
}

}  // namespace relc::phase_type
