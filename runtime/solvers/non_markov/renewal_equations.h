#pragma once

// The measures u_j of the times at which stay j begins solve u_j = α_j + Σ u_i * K_ij, where K_ij
// is the law of the length of stay i on the courses that lead to stay j. The unknowns are
// eliminated one by one, as in a linear system, with convolution for the product and the renewal
// measure for the inverse. Nothing is subtracted. The chance of a state at t is then Σ u_i * E_ik,
// where E_ik is the chance of being there at each age of the period.
//
// The error is estimated from those of the profiles, and from how far the chances miss a sum of 1:
// the little mass that a profile gains or loses builds up from cycle to cycle.

#include "runtime/model/densities/convolution.h"
#include "runtime/solvers/non_markov/regeneration_periods.h"

namespace relc::non_markov {

// Adds the times at which a measure jumps or bends, and those around where it changes fast.
void add_corners(const densities::Profile& measure, std::vector<densities::Anchor>& corners);

// The equations after elimination, ready for any α.
class RenewalSystem {
 public:
  // It holds for the times before `horizon`, and for an α in the periods that `are_entered`, among
  // which are all that an exit leads to.
  RenewalSystem(const Jumps& jumps, const RegenerationPeriods& periods,
                const std::vector<bool>& are_entered, double horizon, const Limits& limits);

  bool has_cycles() const { return has_cycles_; }
  // From α to u, by period.
  std::vector<densities::Profile> solve(std::vector<densities::Profile> entries,
                                        const densities::Algebra& algebra) const;

 private:
  // u = (α + Σ u_i * inflow_i) * repeats, over the periods i that were eliminated later. Its α goes
  // on to theirs.
  struct Pivot {
    std::size_t period = 0;
    std::map<std::size_t, densities::Profile> inflows;
    std::map<std::size_t, densities::Profile> onward;
    densities::Profile repeats = densities::Profile::at_once(1);
  };

  std::vector<Pivot> pivots_;
  bool has_cycles_ = false;
};

class RenewalEquations {
 public:
  // The arguments outlive it. It answers for the times before `horizon`.
  RenewalEquations(const Jumps& jumps, const RegenerationPeriods& periods, double horizon,
                   const Limits& limits);

  double horizon() const { return horizon_; }
  bool has_cycles() const { return has_cycles_; }
  // With `are_totals`, over [0, t].
  Solved<Vector> at(double t, Of what, bool are_totals) const;
  // Rising: the times at which the chances jump or bend, and around those where they change fast.
  const Vector& corners() const;
  // The greatest chance that a regeneration period begins at one instant after `t`.
  double greatest_atom_after(double t) const;

 private:
  using Profile = densities::Profile;
  enum Table : std::size_t { kPresence, kTimeSpent, kFiringAges, kFiringCount, kTableCount };

  const Profile& table(std::size_t period, Table kind, std::size_t index) const;
  Vector values_at(double t, Table kind, double& error) const;

  const Jumps& jumps_;
  const RegenerationPeriods& periods_;
  double horizon_;
  densities::Algebra algebra_;
  bool has_cycles_ = false;
  std::vector<Profile> entries_;  // by period
  mutable std::map<std::array<std::size_t, 3>, Profile> tables_;
  mutable Vector corners_;
};

}  // namespace relc::non_markov
