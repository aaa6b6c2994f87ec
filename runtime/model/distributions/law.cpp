#include "runtime/model/distributions/law.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/model/densities/profile.h"
#include "runtime/model/distributions/traits.h"
#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/numbers.h"

namespace relc::distributions {
namespace {

Solved<double> point_of(const Law& law, Law::Curve which, double t) {
  switch (which) {
    case Law::Curve::Cdf:
      return law.cdf(t);
    case Law::Curve::Survival:
      return law.survival(t);
    case Law::Curve::Density:
      return law.density(t);
    case Law::Curve::Hazard:
      return law.hazard(t);
    case Law::Curve::ReversedHazard:
      break;
  }
  return law.reversed_hazard(t);
}

}  // namespace

Solved<double> Law::cv() const {
  const Solved<double> mean = moment(1);
  if (mean.value == 0 || std::isinf(mean.value)) {
    throw Error(fmt::format("{} has no coefficient of variation, because its mean is {}",
                            description(), format_number(mean.value)));
  }
  Solved<double> result = variance();
  result.value = std::sqrt(result.value) / mean.value;
  result.method.error /= 2;
  result.method.include(mean.method);
  return result;
}

Solved<double> Law::hazard(double t) const {
  return hazard_of_tail(Curve::Survival, t);
}

Solved<double> Law::reversed_hazard(double t) const {
  return hazard_of_tail(Curve::Cdf, t);
}

Solved<double> Law::hazard_of_tail(Curve which, double t) const {
  auto [tail, method] = log_tail(which, t);
  return {tail.hazard, std::move(method)};
}

Solved<LogTail> Law::log_tail(Curve which, double t) const {
  const Solved<double> chance =
      which == Curve::Cdf ? cdf(t) : survival(on_whole_periods() ? std::ceil(t) - 1 : t);
  // The density needs room below the tail.
  if (chance.value < 1e20 * densities::kLeastResult) throw_no_hazard(which, t);
  Solved<double> slope = density(t);
  slope.method.include(chance.method);
  return {{std::log(static_cast<long double>(chance.value)), chance.method.error,
           slope.value / chance.value},
          std::move(slope.method)};
}

void Law::throw_no_hazard(Curve which, double t) const {
  const bool is_early = which == Curve::Cdf;
  if (std::isfinite(t) && (point_of(*this, which, t).value > 0 || may_be_positive(which, t))) {
    throw LimitError(fmt::format("this tail of {} is too small at {} to give a hazard",
                                 description(), format_number(t)),
                     "ask about a time nearer to its mean");
  }
  if (is_early) {
    throw Error(fmt::format("{} has no reversed hazard at {}: its cdf is 0 there", description(),
                            format_number(t)));
  }
  throw Error(fmt::format("{} has no hazard at {}: the chance of lasting so long is 0",
                          description(), format_number(t)));
}

// Within the law's range a tail is nowhere 0. A density may be, but a bound holds there too.
bool Law::may_be_positive(Curve which, double t) const {
  if (which == Curve::Survival) return t < quantile(1).value;
  if (on_whole_periods()) return false;
  const Shape form = shape();
  return form.has_density && t > form.low && (which == Curve::Cdf || t < form.high);
}

Solved<std::vector<double>> Law::curve(Curve which, std::span<const double> times) const {
  Solved<std::vector<double>> result{{}, {.kind = ErrorKind::Bound}};
  for (const double t : times) {
    const Solved<double> point = point_of(*this, which, t);
    const double worst = std::max(result.method.error, point.method.error);
    result.value.push_back(point.value);
    result.method.include(point.method);
    result.method.error = worst;
  }
  return result;
}

Shape Law::shape() const {
  Shape shape{.low = 0, .high = kInfinity, .corners = {0}};
  const double at_once = cdf(0).value;
  const double in_the_end = cdf(kInfinity).value;
  if (at_once > 0) shape.atoms.push_back({0, at_once});
  shape.never = survival(kInfinity).value;
  shape.has_density = in_the_end > at_once;
  if (!shape.has_density) return shape;
  const double early = quantile(at_once + (in_the_end - at_once) / 4).value;
  const double late = quantile(in_the_end - (in_the_end - at_once) / 4).value;
  if (late > early && late < kInfinity)
    shape.bumps.push_back({(early + late) / 2, (late - early) / 2});
  return shape;
}

Solved<std::vector<double>> Law::curve_near(Curve which, double base,
                                            std::span<const double> offsets) const {
  std::vector<double> times;
  for (const double offset : offsets) {
    const bool is_lost = offset != 0 && base + offset == base;
    times.push_back(is_lost ? std::nextafter(base, offset * kInfinity) : base + offset);
  }
  return curve(which, times);
}

std::optional<Phases> Law::phases(std::size_t) const {
  return std::nullopt;
}

AgeingFacts Law::known_ageing() const {
  return exponential_rate() ? AgeingFacts::of_exponential() : AgeingFacts{};
}

}  // namespace relc::distributions
