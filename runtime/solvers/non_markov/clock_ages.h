#pragma once

// What a firing does to the ages of a group's clocks. Each clock has one age, which grows at its
// speed. A firing multiplies it: by 1 if the clock goes on, by 0 if it is dropped or restarts, and
// by the share of a `keeping`. While its component is elsewhere, a clock holds on to its age only
// if a `keeping` may bring the component back.

#include "runtime/solvers/non_markov/jumps.h"

namespace relc::non_markov {

struct AgedOutcome {
  StateIndex to = 0;
  double chance = 1;
  std::vector<double> factors;  // by clock
  bool is_kept = false;         // some `keeping` has had a part in it
};

class ClockAges {
 public:
  explicit ClockAges(Jumps& jumps);

  std::size_t size() const { return clocks_.size(); }
  std::size_t clock_of(int event) const;
  // Whether it may have an age while its component is elsewhere.
  bool remembers(std::size_t clock) const { return clocks_[clock].remembers; }
  // Throws Unsolvable where one age for each clock is not enough.
  std::vector<AgedOutcome> outcomes(std::size_t firing);
  // Whether none of a firing's events is enabled.
  bool does_nothing(std::size_t firing);

 private:
  struct Clock {
    int event = 0;
    std::size_t mark = 0;                  // the entry of its hidden variable
    std::optional<std::size_t> component;  // an entry too
    bool remembers = false;
  };
  // An outcome in the making.
  struct Branch {
    std::vector<statespace::Word> state;
    AgedOutcome so_far;
  };

  bool is_enabled(int event, const Branch& branch);
  void fire(int event, const Branch& branch, std::vector<Branch>& next);
  void age(std::size_t clock, int event, const Branch& before, Branch& after) const;
  bool is_at_home(const Clock& clock, const Branch& branch) const;
  double share_of(const model::Keeping& keeping, const Branch& branch) const;
  void settle(std::vector<Branch>& branches, int end);

  Jumps& jumps_;
  const model::FlatModel& model_;
  std::vector<int> units_;
  std::vector<Clock> clocks_;
  statespace::EventTable table_;
};

// The refusal of a clock whose age `keeping` carries over.
[[noreturn]] void throw_kept_age(const model::Event& event);

}  // namespace relc::non_markov
