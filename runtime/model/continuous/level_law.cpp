#include "runtime/model/continuous/level_law.h"

#include <numeric>

#include "runtime/support/base/numbers.h"

namespace relc::continuous {
namespace {

using Curve = distributions::Law::Curve;
using numerics::ChebyshevRule;

void add_polynomials(double x, double weight, ChebyshevRule::Values& sum) {
  double before = x;
  double current = 1;
  for (double& entry : sum) {
    entry += weight * current;
    const double next = 2 * x * current - before;
    before = current;
    current = next;
  }
}

struct Stretch {
  double from = 0;
  double to = 0;
  Integral integral;  // whose error is that of the integrand
  double roughness = 0;

  bool operator<(const Stretch& other) const { return roughness < other.roughness; }
};

}  // namespace

LevelLaw::LevelLaw(distributions::LawPtr law, double low, double high)
    : law_(std::move(law)), shape_(law_->shape()), low_(low), high_(high) {
  for (densities::Atom& atom : shape_.atoms) atom.at = std::clamp(atom.at, low, high);
}

Integral LevelLaw::chance_between(double a, double b) const {
  Integral chance = smooth_chance(a, b);
  for (const densities::Atom& atom : shape_.atoms)
    chance.value += a < atom.at && atom.at < b ? atom.mass : 0;
  chance.magnitude = chance.value;
  return chance;
}

// From the tail that is the smaller.
Integral LevelLaw::smooth_chance(double a, double b) const {
  if (!shape_.has_density || a >= b) return {};
  const Solved<double> nothing{0, {}};
  Solved<double> outer = b >= high_ ? Solved<double>{1, {}} : law_->cdf(b);
  const bool from_top = outer.value > 0.5 && a > low_;
  if (from_top) outer = law_->survival(a);
  const Solved<double> inner =
      from_top ? (b >= high_ ? nothing : law_->survival(b)) : (a <= low_ ? nothing : law_->cdf(a));
  double chance = outer.value - inner.value;
  for (const densities::Atom& atom : shape_.atoms) {
    const bool is_after_a = a <= low_ || densities::snapped_gap(atom.at, a) > 0;
    if (is_after_a && densities::snapped_gap(atom.at, b) <= 0) chance -= atom.mass;
  }
  const double error =
      outer.value * (outer.method.error + kRoundoff) + inner.value * inner.method.error;
  if (chance <= 4 * kRoundoff * outer.value) return {};
  return {chance, chance, error};
}

// Halves [from, to] until the rule finds the mass that the cdf gives.
void LevelLaw::add_moments(double a, double b, double from, double to, double scale,
                           Moments& sum) const {
  const numerics::KronrodRule& rule = numerics::kronrod_rule();
  const Integral mass = smooth_chance(from, to);
  const double half = (to - from) / 2;
  const auto place_of = [&](double offset) { return 2 * ((from - a) + offset) / (b - a) - 1; };
  if (mass.value * half <= 1e-16 * scale * (b - a) || half < 8 * kRoundoff * std::abs(to))
    return add_polynomials(place_of(half), mass.value, sum);
  std::vector<double> offsets;
  for (const double node : rule.nodes) offsets.push_back(half * (1 + node));
  const std::vector<double> densities = law_->curve_near(Curve::Density, from, offsets).value;
  const auto [fine, gap] = rule.sums(densities);
  const bool is_right = half * gap <= 1e-10 * scale &&
                        std::abs(half * fine - mass.value) <= 4e-15 * scale + 4 * mass.error;
  // The rule must have degrees to spare for the polynomials.
  if (!is_right || to - from > 0.6 * (b - a)) {
    add_moments(a, b, from, from + half, scale, sum);
    return add_moments(a, b, from + half, to, scale, sum);
  }
  for (std::size_t i = 0; i < offsets.size(); ++i)
    add_polynomials(place_of(offsets[i]), half * rule.weights[i] * densities[i], sum);
}

const LevelLaw::Moments& LevelLaw::moments_of(double a, double b) const {
  const auto [entry, is_new] = moments_.try_emplace({a, b});
  if (is_new) add_moments(a, b, a, b, smooth_chance(a, b).value, entry->second);
  return entry->second;
}

std::pair<double, double> LevelLaw::support() const {
  return {std::max(low_, shape_.low), std::min(high_, shape_.high)};
}

Integral LevelLaw::mean_of(const std::function<Integral(double)>& integrand, double tolerance,
                           std::span<const double> cuts) const {
  constexpr std::size_t kMostStretches = 2000;
  const ChebyshevRule& rule = numerics::chebyshev_rule();
  const double first = support().first;
  const double last = support().second;
  const auto measured = [&](double from, double to) {
    Stretch stretch{from, to};
    const Moments moments = moments_of(from, to);
    if (moments[0] == 0) return stretch;
    ChebyshevRule::Values values;
    ChebyshevRule::Values sizes;
    // The very ends have no mass, and may be where the integrand has no value.
    const double inset = 4 * kRoundoff * (to - from);
    for (std::size_t j = 0; j < values.size(); ++j) {
      const double x = from + (to - from) * (1 + rule.nodes[j]) / 2;
      const Integral point = integrand(std::clamp(x, first + inset, last - inset));
      values[j] = point.value;
      sizes[j] = point.magnitude;
      stretch.integral.error = std::max(stretch.integral.error, point.error * moments[0]);
    }
    const auto coefficients = rule.coefficients(values);
    const auto of_sizes = values == sizes ? coefficients : rule.coefficients(sizes);
    stretch.integral.value =
        std::inner_product(moments.begin(), moments.end(), coefficients.begin(), 0.0);
    stretch.integral.magnitude =
        std::max(0.0, std::inner_product(moments.begin(), moments.end(), of_sizes.begin(), 0.0));
    for (const double coefficient : std::span(coefficients).last(4))
      stretch.roughness += std::abs(coefficient) * moments[0];
    return stretch;
  };

  Integral fixed;
  for (const densities::Atom& atom : shape_.atoms) {
    const Integral point = integrand(atom.at);
    fixed = {fixed.value + atom.mass * point.value, fixed.magnitude + atom.mass * point.magnitude,
             fixed.error + atom.mass * point.error};
  }
  std::vector<Stretch> heap;
  for (std::size_t i = 0; i <= cuts.size() && shape_.has_density && first < last; ++i)
    heap.push_back(measured(i == 0 ? first : cuts[i - 1], i == cuts.size() ? last : cuts[i]));
  std::make_heap(heap.begin(), heap.end());
  for (;;) {
    Integral total = fixed;
    double roughness = 0;
    for (const Stretch& stretch : heap) {
      total = {total.value + stretch.integral.value, total.magnitude + stretch.integral.magnitude,
               total.error + stretch.integral.error};
      roughness += stretch.roughness;
    }
    const bool is_done = roughness <= tolerance * total.magnitude ||
                         heap.size() >= kMostStretches ||
                         heap[0].to - heap[0].from < std::max(1e-14 * std::abs(heap[0].to), 1e-200);
    if (is_done)
      return {total.value, total.magnitude, total.error + roughness + 2e-14 * total.magnitude};
    std::pop_heap(heap.begin(), heap.end());
    const Stretch worst = heap.back();
    const double middle = worst.from + (worst.to - worst.from) / 2;
    heap.back() = measured(worst.from, middle);
    std::push_heap(heap.begin(), heap.end());
    heap.push_back(measured(middle, worst.to));
    std::push_heap(heap.begin(), heap.end());
  }
}

}  // namespace relc::continuous
