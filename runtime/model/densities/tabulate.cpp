#include "runtime/model/densities/tabulate.h"

#include "runtime/model/densities/overlap.h"
#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/numbers.h"

namespace relc::densities {
namespace {

constexpr double kFitTolerance = 5e-13;
constexpr double kLogOfNothing = -730;
constexpr std::size_t kMostPanels = 20'000;
// No user's time falls on the point where a stretch is divided between its two anchors.
constexpr double kLeftShare = 0.4871390218;

struct Fit {
  Panel panel;
  double top = kLogOfNothing;  // the greatest logarithm seen
  double error = kInfinity;    // beyond what the floor excuses
  double noise = 0;            // what the rounding of the times may do to the logarithms
};

class Tabulator {
 public:
  Tabulator(const Sampler& sampler, Profile& profile, const Limits& limits)
      : sampler_(sampler), profile_(profile), limits_(limits) {}

  double worst_error() const { return worst_error_; }

  // Covers the distances up to `length` on one side of an anchor.
  void cover(double anchor, double direction, double length) {
    const auto first = std::ssize(profile_.panels);
    // A heavy tail reaches hundreds of decades beyond the mass.
    double scale = length;
    for (const Bump& bump : profile_.bumps)
      scale = std::min(scale, std::max(1e-150, std::abs(bump.at - anchor) + bump.width));
    Panel inner{.anchor = anchor, .direction = direction, .far = length};
    for (double ratio = 4;; ratio = std::min(ratio * ratio, 1e12)) {
      Fit fit = fitted(inner);
      const bool is_negligible = inner.far < 1e-120 * scale;
      if (is_negligible) fit.error = std::min(fit.error, std::exp(fit.top) * inner.far);
      if (is_settled(fit, is_negligible)) break;
      Panel outer = inner;
      inner.far = outer.near = outer.far / ratio;
      cover_by_halving(outer, kInfinity, 0);
    }
    std::sort(
        profile_.panels.begin() + first, profile_.panels.end(),
        [&](const Panel& a, const Panel& b) { return direction * a.far < direction * b.far; });
  }

 private:
  // Where halving twice has not helped, what is left is the noise of the samples.
  void cover_by_halving(const Panel& panel, double outer_error, int stalls) {
    const Fit fit = fitted(panel);
    stalls = fit.error < std::max(1e-7, fit.noise) && fit.error > outer_error / 6 ? stalls + 1 : 0;
    if (is_settled(fit, stalls == 2 || panel.far - panel.near < 1e-11 * panel.far)) return;
    Panel inner = panel;
    Panel outer = panel;
    inner.far = outer.near = std::sqrt(panel.near) * std::sqrt(panel.far);
    cover_by_halving(inner, fit.error, stalls);
    cover_by_halving(outer, fit.error, stalls);
  }

  bool is_settled(const Fit& fit, bool is_last_try) {
    if (fit.top < profile_.floor) return true;
    if (fit.error > kFitTolerance && !is_last_try) return false;
    if (profile_.panels.size() == kMostPanels) {
      throw LimitError("the laws in this model have too many sharp features before this time",
                       "ask for an earlier time, or for the long run");
    }
    if (fit.top > std::max(profile_.floor + 60, std::log(kLeastResult) + 20))
      worst_error_ = std::max(worst_error_, std::min(fit.error, 1.0));
    if (fit.error > 1) return true;
    Panel& panel = profile_.panels.emplace_back(fit.panel);
    panel.peak = panel.power < 0 ? kInfinity : std::exp(fit.top);
    panel.mass = mass_between(panel, panel.near, panel.far);
    return true;
  }

  std::vector<double> distances_to_try(const Panel& panel) const {
    std::vector<double> distances;
    for (const double node : numerics::chebyshev_rule().nodes) {
      const double along = (1 + Panel::kReach * node) / 2;
      distances.push_back(panel.near == 0
                              ? panel.far * along
                              : panel.near * std::exp(along * std::log(panel.far / panel.near)));
    }
    // These two give the power.
    if (panel.near == 0) distances.insert(distances.end(), {1e-15 * panel.far, 1e-19 * panel.far});
    for (const Bump& bump : profile_.bumps) {
      const double distance = panel.direction * (bump.at - panel.anchor);
      if (distance > panel.near && distance < panel.far && 8 * bump.width < panel.far - panel.near)
        distances.push_back(distance);
    }
    return distances;
  }

  Fit fitted(const Panel& panel) const {
    constexpr std::size_t kNodes = ChebyshevRule::kSize;
    limits_.check_time();
    const std::vector<double> distances = distances_to_try(panel);
    std::vector<double> logs = distances;
    for (double& offset : logs) offset *= panel.direction;
    logs = sampler_(panel.anchor, logs);
    for (double& value : logs)
      value = value > 0 ? std::max(std::log(value), kLogOfNothing) : kLogOfNothing;
    const auto [least, top] = std::ranges::minmax(logs);
    Fit fit{panel, top};
    if (least == kLogOfNothing || top == kInfinity) return fit;

    if (panel.near == 0) {
      const double power = (logs[kNodes] - logs[kNodes + 1]) / std::log(1e4);
      fit.panel.power = std::abs(power - std::round(power)) < 1e-10 ? std::round(power) : power;
      if (power <= -1) return fit;
    }
    ChebyshevRule::Values rest;
    for (std::size_t j = 0; j < kNodes; ++j)
      rest[j] = logs[j] - fit.panel.power * std::log(distances[j] / panel.far);
    // A wide range would cost accuracy at its top, and hide peaks from the quadrature.
    const auto [low, high] = std::ranges::minmax(rest);
    if (high - low > 30 + std::abs(top) / 6) return fit;
    fit.noise = 64 * kRoundoff * (high - low) * panel.far / (panel.far - panel.near);
    const auto& coefficients = fit.panel.coefficients =
        numerics::chebyshev_rule().coefficients(rest);
    double error =
        std::max(std::abs(coefficients[kNodes - 1]), std::abs(coefficients[kNodes - 2]) / 3);
    for (std::size_t j = kNodes; j < distances.size(); ++j) {
      double found = 0;
      fit.panel.add_logs({&distances[j], 1}, {&found, 1});
      error = std::max(error, std::abs(found - logs[j]) / 3);
    }
    fit.error = std::max(0.0, error - std::exp(profile_.floor + 3 - top)) / error_growth(top);
    return fit;
  }

  const Sampler& sampler_;
  Profile& profile_;
  const Limits& limits_;
  double worst_error_ = 0;
};

// Reads off the panels what each anchor has turned out to be.
void review_anchors(Profile& profile) {
  const auto& panels = profile.panels;
  std::vector<Anchor> kept;
  auto next = panels.begin();
  for (Anchor anchor : profile.anchors) {
    const auto own = next;
    const Panel* before = nullptr;
    const Panel* after = nullptr;
    for (; next != panels.end() && next->anchor == anchor.at; ++next) {
      if (next->near == 0) (next->direction < 0 ? before : after) = &*next;
    }
    if (own == next) continue;
    for (const Panel* side : {before, after}) {
      if (side != nullptr && side->power < 0)
        anchor.order = std::min(anchor.order, 1 + side->power);
    }
    if (before == nullptr && own->direction > 0 && (after == nullptr || after->power > 0))
      anchor.order = std::max(anchor.order, after == nullptr ? 4 : 1 + after->power);
    anchor.starts = (before == nullptr || before->power > 0) && (next - 1)->direction > 0;
    anchor.ends = (after == nullptr || after->power > 0) && own->direction < 0;
    kept.push_back(anchor);
  }
  profile.anchors = std::move(kept);
}

// A bump that left no mark on the panels is forgotten, and the heaviest panel becomes one.
void review_bumps(Profile& profile) {
  const auto& panels = profile.panels;
  std::erase_if(profile.bumps, [&](const Bump& bump) {
    const auto panel = std::partition_point(panels.begin(), panels.end(), [&](const Panel& one) {
      return one.right().time() < bump.at;
    });
    return panel == panels.end() || panel->left().time() > bump.at ||
           panel->far - panel->near > 16 * bump.width;
  });
  if (panels.empty()) return;
  const Panel& heaviest = *std::ranges::max_element(panels, {}, &Panel::mass);
  profile.bumps.push_back(
      {(heaviest.left().time() + heaviest.right().time()) / 2, (heaviest.far - heaviest.near) / 2});
  tidy(profile.bumps);
}

}  // namespace

Profile tabulate(const Sampler& sampler, Profile outline, double horizon, const Limits& limits) {
  Profile& profile = outline;
  const auto is_outside = [&](const auto& landmark) {
    return landmark.at < 0 || snapped_gap(landmark.at, horizon) >= 0;
  };
  std::erase_if(profile.atoms, is_outside);
  std::erase_if(profile.anchors, is_outside);
  std::erase_if(profile.bumps, is_outside);
  if (std::ranges::none_of(profile.anchors, [](const Anchor& anchor) { return anchor.at == 0; }))
    profile.anchors.push_back({});
  tidy(profile.atoms);
  tidy(profile.anchors);
  tidy(profile.bumps);

  Tabulator tabulator(sampler, profile, limits);
  for (std::size_t i = 0; i + 1 < profile.anchors.size(); ++i) {
    const double length = profile.anchors[i + 1].at - profile.anchors[i].at;
    tabulator.cover(profile.anchors[i].at, 1, kLeftShare * length);
    tabulator.cover(profile.anchors[i + 1].at, -1, length - kLeftShare * length);
  }
  tabulator.cover(profile.anchors.back().at, 1, horizon - profile.anchors.back().at);
  profile.error = std::hypot(profile.error, tabulator.worst_error() + 1e-13);
  profile.floor += 4;
  review_anchors(profile);
  review_bumps(profile);
  return outline;
}

Profile weighted(const Profile& measure, const std::function<double(double)>& weight,
                 double horizon, const Limits& limits) {
  Profile outline = measure;
  outline.panels.clear();
  outline.floor += std::log(std::max(1.0, weight(horizon)));
  for (Atom& atom : outline.atoms) atom.mass *= weight(atom.at);
  const auto sampler = [&](double base, std::span<const double> offsets) {
    std::vector<double> values;
    for (const double offset : offsets) {
      const double density = measure.density({base, offset});
      values.push_back(density > 0 ? density * weight(base + offset) : 0);
    }
    return values;
  };
  return tabulate(sampler, std::move(outline), horizon, limits);
}

}  // namespace relc::densities
