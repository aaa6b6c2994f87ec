#include "runtime/model/densities/convolution.h"

#include "runtime/model/densities/overlap.h"
#include "runtime/model/densities/tabulate.h"
#include "runtime/support/base/diagnostic.h"

namespace relc::densities {
namespace {

// A corner that is smoother than this is left to the halving of panels.
constexpr double kSmoothOrder = 9;
constexpr double kLeastAtom = 1e-260;
constexpr double kMostPairs = 5e7;

void add_moved_landmarks(Profile& outline, const std::vector<Atom>& atoms, const Profile& moved) {
  for (const Atom& atom : atoms) {
    for (Anchor anchor : moved.anchors) {
      anchor.at += atom.at;
      outline.anchors.push_back(anchor);
    }
    for (const Bump& bump : moved.bumps) outline.bumps.push_back({bump.at + atom.at, bump.width});
  }
}

}  // namespace

void add_landmarks(Profile& outline, const Profile& a, const Profile& b) {
  const auto count = [](const Profile& one) {
    return static_cast<double>(one.atoms.size() + one.anchors.size() + one.bumps.size());
  };
  if (count(a) * count(b) > kMostPairs) {
    throw LimitError("the fixed delays in this model add up in too many ways before this time",
                     "ask for an earlier time, or for the long run");
  }
  for (const Atom& x : a.atoms) {
    for (const Atom& y : b.atoms) {
      if (x.mass * y.mass > kLeastAtom) outline.atoms.push_back({x.at + y.at, x.mass * y.mass});
    }
  }
  add_moved_landmarks(outline, a.atoms, b);
  add_moved_landmarks(outline, b.atoms, a);
  for (const Anchor& x : a.anchors) {
    for (const Anchor& y : b.anchors) {
      const Anchor sum{x.at + y.at, x.order + y.order, x.starts && y.starts, x.ends && y.ends};
      if (sum.order < kSmoothOrder || sum.starts || sum.ends) outline.anchors.push_back(sum);
    }
  }
  for (const Bump& x : a.bumps) {
    for (const Bump& y : b.bumps)
      outline.bumps.push_back({x.at + y.at, std::hypot(x.width, y.width)});
  }
  outline.error = std::max({outline.error, a.error, b.error});
  outline.floor = std::max({outline.floor, a.floor + std::log(std::max(1.0, b.mass())),
                            b.floor + std::log(std::max(1.0, a.mass()))});
}

namespace {

bool is_one_atom(const Profile& profile) {
  return profile.panels.empty() && profile.atoms.size() == 1;
}

Profile delayed(Profile profile, const Profile& delay, double horizon) {
  const Atom& atom = delay.atoms.front();
  profile.scale(atom.mass);
  profile.error = std::max(profile.error, delay.error);
  for (Atom& moved : profile.atoms) moved.at += atom.at;
  for (Panel& moved : profile.panels) moved.anchor += atom.at;
  for (Anchor& moved : profile.anchors) moved.at += atom.at;
  for (Bump& moved : profile.bumps) moved.at += atom.at;
  std::erase_if(profile.atoms,
                [&](const Atom& moved) { return moved.at >= horizon || moved.mass < kLeastAtom; });
  std::erase_if(profile.panels, [&](const Panel& moved) { return moved.left().time() >= horizon; });
  return profile;
}

double density_after_atoms(const std::vector<Atom>& atoms, const Profile& moved, const Point& t) {
  if (moved.panels.empty()) return 0;
  double sum = 0;
  for (const Atom& atom : atoms) {
    if (t.minus({atom.at, 0}) < 0) break;
    sum += atom.mass * moved.density(t, atom.at);
  }
  return sum;
}

}  // namespace

double convolution_at(const Profile& a, const Profile& b, const Point& t) {
  return density_after_atoms(a.atoms, b, t) + density_after_atoms(b.atoms, a, t) +
         overlap(a.panels, b.panels, t);
}

double atom_of_convolution(const Profile& a, const Profile& b, double t) {
  double mass = 0;
  for (const Atom& x : a.atoms) {
    for (const Atom& y : b.atoms) mass += snapped_gap(x.at + y.at, t) == 0 ? x.mass * y.mass : 0;
  }
  return mass;
}

Profile Algebra::sum_of(std::vector<Product> products) const {
  std::erase_if(products,
                [](const Product& one) { return one.first->empty() || one.second->empty(); });
  if (products.empty()) return {};
  if (const auto [a, b] = products.front(); products.size() == 1) {
    if (is_one_atom(*a)) return delayed(*b, *a, horizon_);
    if (is_one_atom(*b)) return delayed(*a, *b, horizon_);
  }
  Profile outline;
  for (const auto& [a, b] : products) add_landmarks(outline, *a, *b);
  const auto sampler = [&](double base, std::span<const double> offsets) {
    std::vector<double> values(offsets.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      for (const auto& [a, b] : products) values[i] += convolution_at(*a, *b, {base, offsets[i]});
    }
    return values;
  };
  return tabulate(sampler, std::move(outline), horizon_, limits_);
}

Profile Algebra::added(const Profile& sum, const Profile& a, const Profile& b) const {
  const Profile same = Profile::at_once(1);
  return sum_of({{&sum, &same}, {&a, &b}});
}

bool Algebra::adds_nothing(const Profile& power, const Profile& sum) const {
  if (!power.atoms.empty()) return false;
  std::vector<Point> checks{{horizon_ * Panel::kReach, 0}};
  for (const std::vector<Panel>* panels : {&power.panels, &sum.panels}) {
    for (const Panel& panel : *panels)
      checks.push_back({panel.anchor, panel.direction * panel.far * Panel::kReach});
  }
  return std::ranges::all_of(checks, [&](const Point& t) {
    return t.time() >= horizon_ || convolution_at(power, sum, t) <= 1e-16 * sum.density(t) + 1e-230;
  });
}

Profile Algebra::renewal(Profile k) const {
  constexpr int kMostDoublings = 60;
  double repeats = 1;
  if (!k.atoms.empty() && k.atoms.front().at == 0) {
    repeats = 1 / (1 - k.atoms.front().mass);
    k.atoms.erase(k.atoms.begin());
    k.scale(repeats);
  }
  // So many cycles, nearly all of them completed, would multiply the kernel's error past any use.
  const bool is_endless = k.mass_up_to({horizon_ * 1e-15, 0}) > 1 - 1e-12;
  Profile sum = Profile::at_once(1);
  for (int doubling = 0; !k.empty() && (doubling == 0 || !adds_nothing(k, sum)); ++doubling) {
    if (is_endless || doubling == kMostDoublings)
      throw LimitError("this time spans too many cycles of repair",
                       "ask for an earlier time, or for the long run");
    sum = added(sum, k, sum);
    k = convolve(k, k);
  }
  sum.scale(repeats);
  return sum;
}

}  // namespace relc::densities
