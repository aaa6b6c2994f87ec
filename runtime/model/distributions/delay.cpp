#include "runtime/model/distributions/delay.h"

#include <fmt/core.h>

#include "runtime/model/densities/tabulate.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::distributions {
namespace {

constexpr double kNegligibleMass = 1e-270;

}  // namespace

double snapped_to_corner(const Shape& shape, double t) {
  for (const double corner : shape.corners) {
    if (densities::snapped_gap(t, corner) == 0) return corner;
  }
  for (const densities::Atom& atom : shape.atoms) {
    if (densities::snapped_gap(t, atom.at) == 0) return atom.at;
  }
  return t;
}

double start_of(const Law& law) {
  const double low = law.shape().low;
  return low > -kInfinity ? low : law.quantile(kNegligibleMass).value;
}

Delay::Delay(const Law& law, double speed, double origin)
    : law_(law), speed_(speed), origin_(origin) {
  if (law.on_whole_periods()) {
    throw Unsolvable(fmt::format(
        "{} counts whole periods, so it cannot be mixed with continuous time", law.description()));
  }
  shape_ = own_ = law.shape();
  is_whole_law_ = shape_.low >= origin;
  const auto moved = [&](double t) { return std::max(0.0, (t - origin) / speed); };
  if (!is_whole_law_) {
    std::erase_if(shape_.atoms, [&](const densities::Atom& atom) { return atom.at <= origin; });
    shape_.atoms.push_back({origin, law.cdf(origin).value});
    std::erase_if(shape_.atoms, [](const auto& atom) { return atom.mass < 2 * kNegligibleMass; });
  }
  shape_.low = moved(shape_.low);
  shape_.high = moved(shape_.high);
  for (densities::Atom& atom : shape_.atoms) atom.at = moved(atom.at);
  for (double& corner : shape_.corners) corner = moved(corner);
  for (densities::Bump& bump : shape_.bumps) bump = {moved(bump.at), bump.width / speed};
  densities::tidy(shape_.atoms);
}

Solved<std::vector<double>> Delay::solved(Law::Curve which, double base,
                                          std::span<const double> offsets) const {
  if (which == Law::Curve::Density && !shape_.has_density)
    return {std::vector<double>(offsets.size()), {.kind = ErrorKind::Bound}};
  std::vector<double> own_offsets(offsets.begin(), offsets.end());
  for (double& offset : own_offsets) offset *= speed_;
  auto found =
      law_.curve_near(which, snapped_to_corner(own_, origin_ + base * speed_), own_offsets);
  for (double& value : found.value) value *= which == Law::Curve::Density ? speed_ : 1;
  return found;
}

std::vector<double> Delay::sample(Law::Curve which, double base,
                                  std::span<const double> offsets) const {
  auto [values, method] = solved(which, base, offsets);
  double growth = 1;
  for (const double value : values) growth = std::max(growth, densities::error_of(value, 1));
  // The errors of a law are greatest in its far tails, which weigh nothing.
  if (growth < 2) error_ = std::max(error_, method.error / growth);
  return std::move(values);
}

Solved<double> Delay::point(Law::Curve which, double t) const {
  const double offset = 0;
  auto [values, method] = solved(which, t, {&offset, 1});
  return {values.front(), std::move(method)};
}

double Delay::atom_at(double t) const {
  for (const densities::Atom& atom : shape_.atoms) {
    if (densities::snapped_gap(atom.at, t) == 0) return atom.mass;
  }
  return 0;
}

std::optional<Solved<double>> Delay::plain_mean() const {
  if (origin_ != 0 || (!is_whole_law_ && atom_at(0) > kRoundoff)) return std::nullopt;
  Solved<double> mean = law_.moment(1);
  mean.value /= speed_;
  return mean;
}

double Delay::end() const {
  double t = 0;
  for (const densities::Bump& bump : shape_.bumps) t = std::max(t, bump.at + bump.width);
  for (const densities::Atom& atom : shape_.atoms) t = std::max(t, atom.at);
  if (shape_.high < kInfinity) t = shape_.high;
  if (t == 0) return 1;
  const auto has_ended = [&] {
    const double left = at(Law::Curve::Survival, t);
    return left < kNegligibleMass ||
           (left <= shape_.never * (1 + 1e-9) && t * at(Law::Curve::Density, t) < kNegligibleMass);
  };
  while (t < 1e280 && !has_ended()) t *= 2;
  return 1.37 * t;
}

void Delay::add_landmarks(densities::Profile& outline) const {
  for (const double corner : shape_.corners) outline.anchors.push_back({corner});
  for (const densities::Atom& atom : shape_.atoms) outline.anchors.push_back({atom.at});
  outline.bumps.insert(outline.bumps.end(), shape_.bumps.begin(), shape_.bumps.end());
}

densities::Profile Delay::measure(double horizon, const Limits& limits) const {
  densities::Profile outline{.atoms = shape_.atoms};
  add_landmarks(outline);
  const auto density = [&](double base, std::span<const double> offsets) {
    return sample(Law::Curve::Density, base, offsets);
  };
  densities::Profile made = densities::tabulate(density, std::move(outline), horizon, limits);
  made.error += error_;
  return made;
}

}  // namespace relc::distributions
