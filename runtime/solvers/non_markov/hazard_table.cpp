#include "runtime/solvers/non_markov/hazard_table.h"

#include "runtime/model/densities/tabulate.h"
#include "runtime/model/distributions/closed_form.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::non_markov {

HazardTable::HazardTable(const distributions::Law& law, const Limits& limits)
    : law_(law), delay_(law), limits_(limits) {
  constexpr double kNegligibleAtom = 1e-14;
  const distributions::Shape& shape = delay_.shape();
  if (!shape.has_density) {
    if (shape.atoms.empty()) deadline_ = kInfinity;
    if (shape.atoms.size() == 1 && shape.never == 0) deadline_ = shape.atoms[0].at;
    return;
  }
  neglected_ = delay_.atom_at(0);
  has_hazard_ = shape.atoms.size() == (neglected_ > 0 ? 1 : 0) && neglected_ < kNegligibleAtom;
  if (!has_hazard_) return;
  landmarks_ = shape.corners;
  std::erase(landmarks_, 0);
  has_corners_ = !landmarks_.empty();
  for (const densities::Bump& bump : shape.bumps) {
    if (8 * bump.width < bump.at)
      landmarks_.insert(landmarks_.end(), {bump.at - 4 * bump.width, bump.at + 4 * bump.width});
  }
  sort_unique(landmarks_);
  const bool has_far_tail = dynamic_cast<const distributions::ClosedForm*>(&law) != nullptr;
  greatest_age_ =
      (1 - 1e-6) * (has_far_tail || shape.never > 0 ? shape.high : law.quantile({1, 1e-140}).value);

  // A whole power at 0 is smooth. Any other becomes one of at least 4.5.
  if (!shape.bumps.empty()) typical_age_ = shape.bumps[0].at + shape.bumps[0].width;
  reach(std::min(typical_age_, greatest_age_ / 2));
  const densities::Panel* first = cumulative_.panels.empty() ? nullptr : cumulative_.panels.data();
  if (first == nullptr || first->anchor != 0 || first->near != 0 || has_corners_)
    crowding_ = 3;
  else if (first->is_singular() || first->far < 1e-4 * typical_age_)
    crowding_ = static_cast<int>(std::clamp(std::ceil(4.5 / first->power), 2.0, 16.0));
}

std::vector<double> HazardTable::sample(bool is_cumulative, double base,
                                        std::span<const double> offsets) const {
  using Curve = distributions::Law::Curve;
  const std::vector<double> survivals = delay_.sample(Curve::Survival, base, offsets);
  std::vector<double> values =
      delay_.sample(is_cumulative ? Curve::Cdf : Curve::Density, base, offsets);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (survivals[i] < distributions::kFarTail) {
      const distributions::LogTail tail = law_.log_tail(Curve::Survival, base + offsets[i]).value;
      values[i] = is_cumulative ? static_cast<double>(-tail.log_chance) : tail.hazard;
    } else if (is_cumulative) {
      values[i] = values[i] < 0.5 ? -std::log1p(-values[i]) : -std::log(survivals[i]);
    } else {
      values[i] /= survivals[i];
    }
  }
  return values;
}

HazardTable& HazardTable::reach(double age) {
  if (age < horizon_ * (1 - 1e-7)) return *this;
  horizon_ = std::min(8.137 * age, greatest_age_ * (1 + 5e-7));
  densities::Profile outline;
  delay_.add_landmarks(outline);
  for (const bool is_cumulative : {false, true}) {
    const auto sampler = [&](double base, std::span<const double> offsets) {
      return sample(is_cumulative, base, offsets);
    };
    (is_cumulative ? cumulative_ : hazard_) =
        densities::tabulate(sampler, outline, horizon_, limits_);
  }
  hazard_.error += delay_.error();
  return *this;
}

}  // namespace relc::non_markov
