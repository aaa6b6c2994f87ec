#include "runtime/model/densities/profile.h"

#include "runtime/model/densities/overlap.h"
#include "runtime/support/base/numbers.h"

namespace relc::densities {

void Panel::add_logs(std::span<const double> distances, std::span<double> logs) const {
  const std::size_t count = distances.size();
  KronrodRule::Values twice;
  KronrodRule::Values next{};
  KronrodRule::Values after{};
  const double stretch = 2 / (near == 0 ? far : std::log(far / near));
  for (std::size_t i = 0; i < count; ++i) {
    const double along = near == 0 ? distances[i] : std::log(distances[i] / near);
    twice[i] = (along * stretch - 1) * (2 / kReach);
    if (power != 0) logs[i] += power * std::log(distances[i] / far);
  }
  // Clenshaw's recurrence, for all the points side by side.
  for (std::size_t k = coefficients.size() - 1; k > 0; k -= 2) {
    for (std::size_t i = 0; i < count; ++i) {
      after[i] = coefficients[k] + twice[i] * next[i] - after[i];
      next[i] = coefficients[k - 1] + twice[i] * after[i] - next[i];
    }
  }
  for (std::size_t i = 0; i < count; ++i)
    logs[i] += coefficients[0] + (twice[i] / 2 * next[i] - after[i]);
}

double Panel::at(double distance) const {
  double logarithm = 0;
  distance = std::clamp(distance, near, far);
  add_logs({&distance, 1}, {&logarithm, 1});
  return std::exp(logarithm);
}

Panel unit_panel(double length) {
  return {.far = length, .peak = 1, .mass = length};
}

Profile Profile::one_until(double horizon) {
  return {.panels = {unit_panel(horizon)}, .anchors = {{.at = 0, .starts = true}}};
}

double Profile::density(const Point& t, double shift) const {
  const auto since = [&](Point end) { return t.minus({end.base + shift, end.offset}); };
  const auto panel = std::partition_point(
      panels.begin(), panels.end(), [&](const Panel& one) { return since(one.right()) >= 0; });
  if (panel == panels.end()) return 0;
  // Two panels that meet between anchors may leave a gap of one rounding.
  const double slack = panel->direction < 0 ? kSameTime * (panel->anchor + shift) : 0;
  if (since(panel->left()) < -std::min(slack, 1e-6 * panel->far)) return 0;
  return panel->at(panel->direction * since({panel->anchor, 0}));
}

double Profile::mass() const {
  return mass_after({-1, 0});
}

namespace {

// The mass of a panel that lies before `t`, or else after it.
double mass_on_side(const Panel& panel, const Point& t, bool before) {
  if (t.minus(panel.right()) >= 0) return before ? panel.mass : 0;
  if (t.minus(panel.left()) <= 0) return before ? 0 : panel.mass;
  const double distance = panel.direction * t.minus({panel.anchor, 0});
  return before == (panel.direction > 0) ? mass_between(panel, panel.near, distance)
                                         : mass_between(panel, distance, panel.far);
}

}  // namespace

double Profile::mass_up_to(const Point& t) const {
  double total = 0;
  for (const Atom& atom : atoms) total += t.minus({atom.at, 0}) >= 0 ? atom.mass : 0;
  for (const Panel& panel : panels) total += mass_on_side(panel, t, true);
  return total;
}

double Profile::mass_after(const Point& t) const {
  double total = 0;
  for (const Atom& atom : atoms) total += t.minus({atom.at, 0}) < 0 ? atom.mass : 0;
  for (const Panel& panel : panels) total += mass_on_side(panel, t, false);
  return total;
}

void Profile::scale(double factor) {
  for (Atom& atom : atoms) atom.mass *= factor;
  for (Panel& panel : panels) {
    panel.coefficients[0] += std::log(factor);
    panel.peak *= factor;
    panel.mass *= factor;
  }
  floor += std::log(std::max(factor, 1.0));
}

}  // namespace relc::densities
