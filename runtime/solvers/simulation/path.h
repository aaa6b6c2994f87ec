// One history of a model. It alternates between wait(), in which time passes, and fire(), in which
// all that falls due at one instant happens and the model comes to rest.
#pragma once

#include <cmath>

#include "runtime/solvers/simulation/change_of_measure.h"
#include "runtime/solvers/simulation/trees.h"

namespace relc::simulation {

// What one thread draws with.
struct Dice {
  explicit Dice(const Rules& rules)
      : samplers(rules.samplers),
        branches(rules.kind_count, std::span(rules.kind_of_choice).first(rules.rates.size())) {}

  distributions::Random random{0, 0, 0};
  std::vector<distributions::Sampler> samplers;
  RareBranches branches;  // for what is not tilted
  ChangeOfMeasure* change = nullptr;
  Time deadline = kNever;  // under a change of measure: by when the rare thing must have happened
  // Firings, and for a large model its arithmetic, in units that cost about the same.
  double events = 0;
};

class Path {
 public:
  // It has not started. A copy goes on from the same state, with the same clocks.
  explicit Path(const Rules& rules);

  void start(Dice& dice);
  // Puts it in a state that some path has been at rest in.
  void move_to(const std::vector<double>& state, Dice& dice);
  // Lets time pass until something falls due, which gives true, or else up to `until`.
  bool wait(Time until, Dice& dice);
  void fire(Dice& dice);
  // Makes some rate, a clock that may be hastened, or the end of the period, fall due without
  // waiting for it.
  void force(Dice& dice);
  // The same for the rate in this place.
  void force_rate(std::size_t place);
  // Fires a rule that takes time at once, whether or not that could happen.
  void fire_alone(const Rule& rule, Dice& dice);
  // Whether it could be the next to fire, without any other.
  bool may_fire_alone(const Rule& rule) const;
  // For such a rule: lets time pass if it is a clock that cannot end now.
  void wait_for(const Rule& rule);

  Time now() const { return now_; }
  const std::vector<double>& state() const { return state_; }
  double value(Root root) const;
  std::span<const double> rates() const { return rates_.values(); }
  double total_rate() const { return rates_.total(); }
  // With the hazards of the clocks that may be hastened.
  double total_hazard() const;
  bool may_hasten(std::size_t place) const;
  // The lumps so far.
  double earned() const { return earned_; }
  bool is_stopped() const { return is_stopped_; }
  // Whether what is due is a clock, and not a rate or a period.
  bool has_clock_due() const { return !due_rate_ && !rules_->is_discrete(); }
  // Of the clock in this place: its speed, or 0 if it will not run out.
  double clock_speed(std::size_t place) const;
  // Its law, if it is running and ClockLaw::has_hazard; else null.
  const ClockLaw* law_with_hazard(std::size_t place) const;
  double clock_age(std::size_t place) const;
  std::size_t next_clock() const { return due_times_.first(); }
  // The place of a clock whose time came of a rare branch.
  std::optional<std::size_t> rare_clock() const;
  // Whether nothing will ever happen.
  bool is_standing() const;
  // Whether the future depends on the state alone.
  bool is_memoryless() const;
  // Whether every run is the same so far.
  bool is_certain() const { return is_certain_; }
  // Whether events can fall on this very instant with a positive chance.
  bool is_at_sharp_instant() const { return is_sharp_; }

 private:
  struct Clock {
    enum class Phase : std::uint8_t { Idle, Started, Due };
    Phase phase = Phase::Idle;
    bool is_sharp = false;
    bool is_random = false;
    bool is_rare = false;
    std::uint32_t law = 0;
    double drawn = 0;
    double speed = 0;
    double left = 0;  // at speed 1, while it is paused; of a calendar, the turns so far
    double age = 0;   // at `since`, when its speed last changed
    Time since = 0;
    double slack = 0;  // it is due together with what comes this much earlier
  };

  struct Age {
    double at_start = 0;
    double now = 0;
  };
  // The age that a clock had when its component last left a state.
  struct Memory {
    std::uint32_t place;
    double position;
    Age age;
  };

  // path.cpp
  std::size_t choose(ChoiceId first, std::size_t rivals, Dice& dice);
  double draw_from(std::size_t sampler, Dice& dice) const;
  void draw_start(Dice& dice);
  void draw_changes(const Rule& rule, Dice& dice);
  void apply_changes(Dice& dice);
  void fire_rule(const Rule& rule, Dice& dice);
  void settle(std::size_t before_rule, Dice& dice);
  void come_to_rest(Dice& dice);
  void note_level();
  void mark_unread(std::uint32_t rule);
  [[noreturn]] void raise(Diagnostic fault) const;

  // clocks.cpp
  void read_clock(const Rule& rule, Dice& dice);
  void drop_clock(std::uint32_t place);
  void set_calendar(std::uint32_t place);
  bool may_end_now(std::size_t place) const;
  bool collect_due_clocks();
  void fire_clock(const Rule& rule, Dice& dice);

  // hastening.cpp
  double hazard_of(std::size_t place) const;
  void end_now(std::size_t place);
  bool wait_under_change(Time end, bool clock_is_first, Dice& dice);

  // ages.cpp
  Age age_now(std::uint32_t place) const;
  Age& remembered(std::uint32_t place, double position);
  void keep_ages(const Rule& rule);

  // periods.cpp
  bool wait_periods(Time until, Dice& dice);
  void fire_period(Dice& dice);
  double read_chances(const Lottery& lottery);
  const Rule* draw_lottery(const Lottery& lottery, std::size_t number, Dice& dice);

  const Rules* rules_;
  LiveTerms terms_;
  std::vector<double> state_;
  Time now_ = 0;
  double earned_ = 0;
  bool was_working_ = false;
  bool is_stopped_ = false;
  bool is_certain_ = true;
  bool is_sharp_ = true;

  SumTree rates_;
  std::optional<std::uint32_t> due_rate_;
  std::vector<Clock> clocks_;
  // The age at which each clock started, or will start. Empty unless the rules keep ages.
  std::vector<double> first_ages_;
  std::vector<Memory> memories_;
  std::vector<std::pair<std::uint32_t, double>> kept_ages_;
  EarliestTree due_times_;
  std::vector<std::uint32_t> due_rules_;
  std::vector<std::uint64_t> instant_is_enabled_;  // a bit for each
  // The rates and clocks to read again once the model is at rest.
  std::vector<std::uint32_t> unread_;
  std::vector<char> is_unread_;
  // Where idle periods were skipped, the first lottery in which something happens.
  std::optional<std::size_t> first_mover_;
  std::size_t firings_now_ = 0;

  std::vector<double> chances_;
  std::vector<double> first_chances_;
  std::vector<std::pair<std::uint32_t, double>> changes_;
};

inline double Path::value(Root root) const {
  const double result = terms_[root];
  if (std::isnan(result)) raise(terms_.fault(root));
  return result;
}

}  // namespace relc::simulation
