#pragma once

// What the stretches of regenerative_stretches.h share: the moves at a date, and the tables of each
// regeneration period.

#include <array>
#include <map>

#include "runtime/solvers/non_markov/clock_ages.h"
#include "runtime/solvers/non_markov/renewal_equations.h"
#include "runtime/solvers/non_markov/stretch.h"

namespace relc::non_markov {

using ProfilePtr = std::shared_ptr<const densities::Profile>;

// Tables go this much further than they are asked.
inline constexpr double kMargin = 1.0137;

// Where a date takes a state.
struct DateMove {
  StateIndex to = 0;
  double chance = 1;
  double age_ratio = 0;       // the time that the clocks would have run, after it over before it
  bool keeps_clocks = false;  // they go on as they were
};

class RegenerativeStretches final : public Stretches {
 public:
  enum class Table { Presence, FiringAges, TimeSpent, FiringCount, Inner, Clocks };

  RegenerativeStretches(CalendarFirings found, const Limits& own_limits);

  const char* name() const override { return "calendar phases, renewal equations"; }
  std::unique_ptr<Stretch> from(const AgedState& start, const StretchEnd& end) override;

  std::vector<DateMove> moves_of(std::optional<std::size_t> firing, StateIndex state) const;
  const RenewalSystem& system(double horizon);
  // `index` is an inner state, a source, or 1 + a clock.
  const densities::Profile& table(StateIndex state, Table kind, std::size_t index, double horizon);

  Limits limits;
  Jumps& jumps;
  RegenerationPeriods periods;
  std::vector<bool> are_entered;
  const ProfilePtr at_once = std::make_shared<densities::Profile>(densities::Profile::at_once(1));

 private:
  DateMove move_of(const Firing& firing, const AgedOutcome& outcome) const;

  std::map<std::size_t, std::vector<DateMove>> moves_;  // by firing
  double longest_gap_ = 0;
  std::map<double, RenewalSystem> systems_;
  std::map<std::array<std::size_t, 3>, std::map<double, densities::Profile>> tables_;
};

}  // namespace relc::non_markov
