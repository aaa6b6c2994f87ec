#include "runtime/model/distributions/general_law.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/model/densities/tabulate.h"
#include "runtime/model/distributions/delay.h"
#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/numerics/bisection.h"

namespace relc::distributions {

Solved<double> GeneralLaw::point(Curve which, double t) const {
  const double offset = 0;
  auto [values, method] = curve_near(which, t, {&offset, 1});
  return {values.front(), std::move(method)};
}

Solved<double> GeneralLaw::density(double t) const {
  for (const densities::Atom& atom : shape().atoms) {
    if (densities::snapped_gap(atom.at, t) != 0) continue;
    throw Error(fmt::format("{} has no density at {}, because it is exactly that with chance {}",
                            description(), format_number(t), format_number(atom.mass)),
                "`cdf` gives the chance of that time or less");
  }
  return point(Curve::Density, t);
}

std::vector<BreakPoint> GeneralLaw::break_points() const {
  Shape form = shape();
  for (const densities::Atom& atom : form.atoms) form.corners.push_back(atom.at);
  std::vector<BreakPoint> points;
  for (const double corner : form.corners) {
    const auto known = std::ranges::find(origin_.parameters, corner, &BreakPoint::at);
    const double error =
        ((is_whole(corner) ? 0 : 2 * kRoundoff) + origin_.doubt) * std::abs(corner);
    points.push_back(known != origin_.parameters.end() ? *known : BreakPoint{corner, 0, error});
  }
  for (const densities::Bump& bump : form.bumps)
    points.push_back({.at = bump.at, .width = bump.width});
  return points;
}

Solved<double> GeneralLaw::quantile(Chance p) const {
  const Shape form = shape();
  const Method exact{"closed form", 0, origin_.doubt + kRoundoff, ErrorKind::Bound};
  if (p.value == 0) return {form.low, exact};
  if (p.complement == 0 || p.complement < form.never * (1 - 4 * kRoundoff))
    return {form.high, exact};
  // Rounding must not carry a quantile across a stretch without mass.
  const double slack = form.corners.size() + form.atoms.size() > 1 ? 4 * kRoundoff : 0;
  const auto is_reached = [&](double t) {
    return p.value <= 0.5
               ? cdf(t).value >= p.value * (1 - slack)
               : survival(t).value <= p.complement + slack * (p.value < 0.999 ? 1 : p.complement);
  };
  double high = form.bumps.empty() ? 1 : std::abs(form.bumps[0].at) + form.bumps[0].width;
  while (high < kInfinity && !is_reached(high)) high *= 4;
  double t = numerics::first_holding(std::nextafter(form.low, -kInfinity), high, is_reached);
  for (const densities::Atom& atom : form.atoms) {
    if (std::abs(atom.at - t) <= 2 * densities::kSameTime * std::abs(t)) return {atom.at, exact};
  }
  // All the finite mass is asked for, and some is still to come.
  if (p.complement <= form.never * (1 + 4 * kRoundoff) &&
      point(Curve::Density, t + 1e-6 * std::abs(t)).value > 0)
    return {kInfinity, exact};
  // Next to 0, the cdf cannot tell the doubles apart.
  if (form.low < 0 && cdf(0).value == p.value) t = 0;
  Method method = point(Curve::Cdf, t).method;
  method.error = 0;
  method.include({"bisection", 0, quantile_error(t, p) + exact.error, ErrorKind::Bound});
  return {t, std::move(method)};
}

double GeneralLaw::quantile_error(double t, Chance p) const {
  if (t == 0 || std::isinf(t)) return 0;
  const Solved<double> tail = point(p.value <= 0.5 ? Curve::Cdf : Curve::Survival, t);
  const double slope = std::max(point(Curve::Density, t).value,
                                point(Curve::Density, t - 1e-12 * std::abs(t)).value);
  return slope > 0 ? (tail.method.error + 4 * kRoundoff) * tail.value / (slope * std::abs(t)) : 0;
}

Solved<double> GeneralLaw::mean_of(const std::function<long double(long double)>& function) const {
  const double start = start_of(*this);
  const Delay delay(*this, 1, start);
  const auto weighted = [&](double base, std::span<const double> offsets) {
    std::vector<double> values = delay.sample(Curve::Density, base, offsets);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const long double t = static_cast<long double>(start + base) + offsets[i];
      if (values[i] > 0) values[i] = static_cast<double>(values[i] * function(t));
    }
    return values;
  };
  densities::Profile outline{.atoms = delay.shape().atoms};
  for (densities::Atom& atom : outline.atoms)
    atom.mass *= static_cast<double>(function(start + atom.at));
  delay.add_landmarks(outline);
  // In a heavy tail the density underflows long before the survival does.
  double end = delay.end();
  double scale = 0;
  for (const densities::Bump& bump : outline.bumps) scale = std::max(scale, bump.at + bump.width);
  while (scale > 0 && end > 1e30 * scale && delay.at(Curve::Density, end) < 1e-290) end /= 2;
  const auto table = densities::tabulate(weighted, std::move(outline), end, origin_.limits);
  const double mean = table.mass();
  // What counts must not lie where the density has underflowed.
  const bool is_cut_off = !table.panels.empty() && delay.shape().high == kInfinity &&
                          table.panels.back().mass > 1e-14 * mean;
  const double error = is_cut_off ? 1 : densities::error_of(mean, table.error + delay.error());
  return {mean, {"quadrature", 0, error}};
}

void GeneralLaw::require_power(double k) const {
  if ((is_whole(k) && k >= 0) || shape().low >= 0) return;
  throw Error(fmt::format("{} can be negative, so it has no moment of order {}", description(),
                          format_number(k)));
}

Solved<double> GeneralLaw::narrowed(long double value, Method method) const {
  if (!(std::abs(value) <= std::numeric_limits<double>::max())) {
    throw LimitError(fmt::format("this figure of {} is above 1e308", description()));
  }
  return {static_cast<double>(value), std::move(method)};
}

void GeneralLaw::throw_no_early_terms(std::string_view why) const {
  throw Error(
      fmt::format("the cdf of {} is no series in powers of t at 0: {}", description(), why));
}

Series Series::of(const Law& law, int count) {
  // Some to spare, for those that cancel.
  const int wanted = 2 * count + 8;
  auto [terms, method] = law.early_terms(wanted);
  const double reach = std::ssize(terms) < wanted ? kInfinity : terms.rbegin()->first;
  return {std::move(terms), reach, std::move(method)};
}

void Series::add(double power, double coefficient) {
  const auto entry = terms.try_emplace(round_level(power), 0).first;
  const double size = std::max(std::abs(entry->second), std::abs(coefficient));
  entry->second += coefficient;
  if (std::abs(entry->second) <= 1e-13 * size) {
    terms.erase(entry);
  } else {
    method.error = std::max(method.error, 8 * kRoundoff * size / std::abs(entry->second));
  }
}

Solved<std::map<double, double>> Series::first(int count) const {
  Solved<std::map<double, double>> result{{}, method};
  for (const auto& term : terms) {
    if (term.first <= reach && std::ssize(result.value) < count) result.value.insert(term);
  }
  return result;
}

}  // namespace relc::distributions
