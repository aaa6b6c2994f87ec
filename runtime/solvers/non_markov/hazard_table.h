#pragma once

// The hazard of a law and its integral, as tables that grow with the ages asked. Unlike the
// survival, they stay in range however old a minimally repaired part gets.

#include "runtime/model/distributions/delay.h"

namespace relc::non_markov {

class HazardTable {
 public:
  // The law outlives it.
  HazardTable(const distributions::Law& law, const Limits& limits);

  // The one time that the law takes, if it is fixed. It then has no hazard.
  std::optional<double> deadline() const { return deadline_; }
  // Whether it is fixed, or has a hazard.
  bool is_usable() const { return deadline_ || has_hazard_; }
  // Rising: ages above 0 that a rule must not step over, and whether one is a corner.
  const std::vector<double>& landmarks() const { return landmarks_; }
  bool has_corners() const { return has_corners_; }
  // The hazard is known below this age.
  double greatest_age() const { return greatest_age_; }
  double typical_age() const { return typical_age_; }
  // The power by which a rule should crowd its nodes towards the age 0.
  int crowding() const { return crowding_; }
  // The chance that it takes no time, which is left out.
  double neglected() const { return neglected_; }
  double error() const { return std::max(hazard_.error, cumulative_.error); }

  double hazard(double age) { return reach(age).hazard_.density({age, 0}); }
  double cumulative(double age) { return age == 0 ? 0 : reach(age).cumulative_.density({age, 0}); }

 private:
  HazardTable& reach(double age);
  std::vector<double> sample(bool is_cumulative, double base,
                             std::span<const double> offsets) const;

  const distributions::Law& law_;
  distributions::Delay delay_;
  Limits limits_;
  std::optional<double> deadline_;
  bool has_hazard_ = false;
  bool has_corners_ = false;
  std::vector<double> landmarks_;
  double greatest_age_ = 0;
  double typical_age_ = 1;
  int crowding_ = 1;
  double neglected_ = 0;
  double horizon_ = 0;
  densities::Profile hazard_;
  densities::Profile cumulative_;
};

}  // namespace relc::non_markov
