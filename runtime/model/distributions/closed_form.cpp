#include "runtime/model/distributions/closed_form.h"

#include <fmt/core.h>

#include "runtime/support/base/numbers.h"

namespace relc::distributions {

ClosedForm::Real ClosedForm::value_near(Curve which, double base, double offset) const {
  const Real t = static_cast<Real>(base) + offset;
  const bool is_density = which == Curve::Density;
  if (std::isinf(base)) return !is_density && (base > 0) == (which == Curve::Cdf) ? 1 : 0;
  const Place place{t, (static_cast<Real>(base) - shape_.low) + offset,
                    (static_cast<Real>(shape_.high) - base) - offset};
  if (is_density) return place.above_low < 0 || place.below_high < 0 ? 0 : density_at(place);
  if (place.above_low <= 0) return which == Curve::Cdf ? 0 : 1;
  if (place.below_high <= 0) return which == Curve::Cdf ? 1 : 0;
  return which == Curve::Cdf ? lower_tail(place) : upper_tail(place);
}

Method ClosedForm::method_for(Real value) const {
  const double depth = value > 1e-300 && value < 1 ? -std::log(static_cast<double>(value)) : 0;
  const double moved =
      (origin().doubt + kRoundoff) * (steepness_ * std::sqrt(1 + depth) + 2 * depth);
  return {"closed form", 0, 2 * kRoundoff + moved, ErrorKind::Bound};
}

Solved<std::vector<double>> ClosedForm::curve_near(Curve which, double base,
                                                   std::span<const double> offsets) const {
  std::vector<double> values;
  Real least = 1;
  for (const double offset : offsets) {
    values.push_back(static_cast<double>(value_near(which, base, offset)));
    if (values.back() > 1e-300) least = std::min<Real>(least, values.back());
  }
  return {std::move(values), method_for(least)};
}

Solved<LogTail> ClosedForm::log_tail(Curve which, double t) const {
  const Real chance = value_near(which, t, 0);
  FarTail tail;
  if (chance > 1e-4000L) {
    tail = {std::log(chance), value_near(Curve::Density, t, 0) / chance};
  } else if (t > shape_.low && t < shape_.high) {
    tail = far_tail(which, t);
  }
  if (!tail || std::isinf(tail->first)) throw_no_hazard(which, t);
  const auto [log_chance, hazard] = *tail;
  const auto log_error =
      static_cast<double>((origin().doubt + kRoundoff) * steepness_ * (1 - log_chance));
  return {{log_chance, log_error, static_cast<double>(hazard)},
          method_for(std::min(hazard, 1e-6L))};
}

Solved<double> ClosedForm::formula(Real value, double sensitivity) const {
  const double error = kRoundoff + (origin().doubt + kRoundoff) * sensitivity;
  return narrowed(value, {"closed form", 0, error, ErrorKind::Bound});
}

Solved<double> ClosedForm::infinite() {
  return {kInfinity, {"closed form", 0, 0, ErrorKind::Bound}};
}

Solved<std::map<double, double>> ClosedForm::series(
    int count, const std::function<std::pair<double, Real>(int)>& term) const {
  Solved<std::map<double, double>> result{{}, formula(1).method};
  for (int j = 0; j < count; ++j) {
    const auto [power, coefficient] = term(j);
    if (std::abs(coefficient) < 1e-300) break;
    const Solved<double> rounded = formula(coefficient, 2 + power);
    result.value[round_level(power)] = rounded.value;
    result.method = rounded.method;
  }
  return result;
}

AgeingFacts ageing_by_shape(double shape, std::string_view family) {
  if (shape == 1) return AgeingFacts::of_exponential();
  const std::string reason =
      fmt::format("a {} law with a shape {} 1 has a {} hazard", family,
                  shape > 1 ? "above" : "below", shape > 1 ? "rising" : "falling");
  AgeingFacts facts;
  facts.prove(shape > 1 ? kIfr : kDfr, reason);
  facts.disprove(shape > 1 ? kNwue : kNbue, reason);
  return facts;
}

}  // namespace relc::distributions
