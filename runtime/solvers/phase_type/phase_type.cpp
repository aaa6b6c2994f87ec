// The curves of a phase-type law.

#include "runtime/solvers/phase_type/phase_type.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/model/distributions/traits.h"
#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/phase_type/survivors.h"
#include "runtime/solvers/phase_type/wide_transient.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::phase_type {
namespace {

Vector all_but(std::size_t size, StateIndex state) {
  Vector weights(size, 1);
  weights[state] = 0;
  return weights;
}

void take_worst(Method& method, const Method& other) {
  const double worst = std::max(method.error, other.error);
  method.include(other);
  method.error = worst;
}

}  // namespace

PhaseType::PhaseType(std::string description, Absorption absorption, Accuracy accuracy)
    : description_(std::move(description)),
      absorption_(std::move(absorption)),
      accuracy_(std::move(accuracy)) {}

// Narasimhamurthi's condition 9: every phase finishes at the same rate.
std::optional<double> PhaseType::exponential_rate() const {
  const auto rates = std::span(absorption_.finishing).first(absorption_.phase_count());
  if (on_whole_periods() || absorption_.may_never_finish() || rates.empty() ||
      absorption_.initial[absorption_.done()] > 0) {
    return std::nullopt;
  }
  const auto [low, high] = std::ranges::minmax(rates);
  return high <= low * (1 + 8 * kRoundoff) ? std::optional(high) : std::nullopt;
}

// One more phase, which leads nowhere, stands for never finishing.
std::optional<distributions::Phases> PhaseType::phases(std::size_t most) const {
  const std::size_t count = absorption_.phase_count();
  if (on_whole_periods() || count >= most || absorption_.initial[absorption_.done()] > 0)
    return std::nullopt;
  distributions::Phases phases;
  for (StateIndex state = 0; state < count; ++state) {
    distributions::Phases::Phase phase{absorption_.initial[state], absorption_.finishing[state]};
    markov::for_each_step(absorption_.chain, state, [&](StateIndex target, double rate) {
      if (target != absorption_.done())
        phase.moves.emplace_back(std::min<std::size_t>(target, count), rate);
    });
    phases.list.push_back(std::move(phase));
  }
  if (absorption_.may_never_finish())
    phases.list.push_back({absorption_.initial[absorption_.never()]});
  return phases;
}

Solved<std::vector<PhaseType::Tails>> PhaseType::tails_at(std::span<const double> times,
                                                          Wanted wanted) const {
  const std::size_t size = absorption_.chain.size();
  const Vector unfinished = all_but(size, absorption_.done());
  Vector finished(size);
  finished[absorption_.done()] = 1;
  markov::Request watching = request();
  if (wanted.cdf) watching.watched.emplace_back(finished);
  if (wanted.survival) watching.watched.emplace_back(unfinished);
  if (wanted.density) watching.watched.emplace_back(absorption_.finishing);
  auto found = markov::transient(absorption_.chain, absorption_.initial, times, watching);
  auto tails = mapped<Tails>(found.value, [&](const Vector& masses) {
    return Tails{std::min(masses[absorption_.done()], 1.0),
                 std::min(markov::dot(masses, unfinished), 1.0),
                 markov::dot(masses, absorption_.finishing)};
  });
  return {std::move(tails), std::move(found.method)};
}

Solved<PhaseType::Tails> PhaseType::tails_in_the_end() const {
  auto limit = markov::long_run(absorption_.chain, absorption_.initial, request());
  return {{limit.value[absorption_.done()], limit.value[absorption_.never()], 0},
          std::move(limit.method)};
}

Solved<double> PhaseType::far_hazard(double t) const {
  const Vector alive = all_but(absorption_.chain.size(), absorption_.done());
  markov::Request watching = request();
  watching.watched = {absorption_.finishing};
  auto found = survivors_at(absorption_.chain, absorption_.initial, alive, t, watching);
  if (!found) {
    throw Error(fmt::format("{} has no hazard at {}: the chance of lasting so long is 0",
                            description_, format_number(on_whole_periods() ? t + 1 : t)));
  }
  return {markov::dot(found->value, absorption_.finishing), std::move(found->method)};
}

// The times that need no pass through the chain, or for which one would not do.
std::optional<Solved<double>> PhaseType::special_point(Curve which, double t) const {
  const auto exactly = [&](double value) {
    return Solved<double>{value, {"closed form", absorption_.chain.size(), 0, ErrorKind::Bound}};
  };
  const bool is_tail = which == Curve::Cdf || which == Curve::Survival;
  if (t < 0) return exactly(which == Curve::Survival ? 1 : 0);
  if (t == kInfinity) {
    if (which == Curve::Hazard) return far_hazard(t);
    if (!is_tail) return exactly(0);
    Solved<Tails> end = tails_in_the_end();
    return Solved<double>{which == Curve::Cdf ? end.value.cdf : end.value.survival, end.method};
  }
  if (is_tail) return std::nullopt;
  const double atom = absorption_.initial[absorption_.done()];
  if (on_whole_periods() && !is_whole(t)) return exactly(0);
  if (on_whole_periods() && t == 0) return exactly(atom);
  if (t == 0 && atom > 0) {
    throw Error(fmt::format("{} has no density at 0, because it is exactly 0 with chance {}",
                            description_, format_number(atom)),
                "`cdf` at 0 gives that chance");
  }
  return std::nullopt;
}

Solved<std::vector<double>> PhaseType::curve(Curve which, std::span<const double> times) const {
  if (which == Curve::ReversedHazard) return Law::curve(which, times);
  const bool is_tail = which == Curve::Cdf || which == Curve::Survival;
  const auto chain_time = [&](double t) {
    return on_whole_periods() ? std::floor(t) - (is_tail ? 0 : 1) : t;
  };
  Solved<Vector> result{Vector(times.size()), {.kind = ErrorKind::Bound}};
  std::vector<std::size_t> ordinary;
  Vector stops;
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (const auto special = special_point(which, times[k])) {
      result.value[k] = special->value;
      take_worst(result.method, special->method);
    } else {
      ordinary.push_back(k);
      stops.push_back(chain_time(times[k]));
    }
  }
  if (stops.empty()) return with_basis(std::move(result));
  sort_unique(stops);
  const bool is_hazard = which == Curve::Hazard;
  auto found =
      tails_at(stops, {which == Curve::Cdf, which == Curve::Survival || is_hazard, !is_tail});
  if (is_hazard) found.method.error *= 2;
  take_worst(result.method, found.method);
  for (const std::size_t k : ordinary) {
    const double stop = chain_time(times[k]);
    const Tails& tails = found.value[std::ranges::lower_bound(stops, stop) - stops.begin()];
    if (is_tail) {
      result.value[k] = which == Curve::Cdf ? tails.cdf : tails.survival;
    } else if (!is_hazard || tails.survival > distributions::kFarTail) {
      result.value[k] = tails.density / (is_hazard ? tails.survival : 1);
    } else {
      const Solved<double> far = far_hazard(stop);
      result.value[k] = far.value;
      take_worst(result.method, far.method);
    }
  }
  return with_basis(std::move(result));
}

Solved<double> PhaseType::point(Curve which, double t) const {
  auto found = curve(which, std::span(&t, 1));
  return {found.value[0], std::move(found.method)};
}

Solved<distributions::LogTail> PhaseType::log_tail(Curve which, double t) const {
  if (!(t > 0 && t < kInfinity) || point(which, t).value > distributions::kFarTail ||
      (on_whole_periods() && !is_whole(t)))
    return Law::log_tail(which, t);
  auto found = wide_transient(absorption_.chain, absorption_.initial,
                              on_whole_periods() ? t - 1 : t, accuracy_.limits);
  if (!found) throw_no_hazard(which, t);
  markov::Wide chance;
  markov::Wide density;
  for (StateIndex state = 0; state < absorption_.chain.size(); ++state) {
    if ((state == absorption_.done()) == (which == Curve::Cdf)) chance += found->value[state];
    density += found->value[state] * absorption_.finishing[state];
  }
  if (on_whole_periods() && which == Curve::Cdf) chance += density;
  if (chance == 0) throw_no_hazard(which, t);
  const long double log_chance = chance.log();
  const double log_error = found->method.error + parameter_error() * std::abs(log_chance);
  found->method.error *= 2;
  return with_basis<distributions::LogTail>(
      {{log_chance, log_error, (density / chance).to_double()}, found->method});
}

Solved<double> PhaseType::reversed_hazard(double t) const {
  // The cdf starts as c t^k, so the ratio grows as k / t.
  const bool starts_at_zero = absorption_.initial[absorption_.done()] == 0;
  if (t == 0 && !on_whole_periods() && starts_at_zero && absorption_.phase_count() > 0) {
    return {kInfinity, {"closed form", absorption_.chain.size(), 0, ErrorKind::Bound}};
  }
  return Law::reversed_hazard(t);
}

}  // namespace relc::phase_type
