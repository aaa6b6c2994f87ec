#pragma once

// The states of a group that has general laws or a calendar, and where its events lead from them.

#include <memory>

#include "runtime/solvers/non_markov/clock_variables.h"
#include "runtime/solvers/statespace/instant_events.h"
#include "runtime/solvers/statespace/state_space.h"

namespace relc::non_markov {

using markov::StateIndex;

class ClockAges;

// A general law's clock that is running.
struct Running {
  int event = 0;  // of the marked model
  const distributions::Law* law = nullptr;
  double speed = 1;

  bool operator==(const Running&) const = default;
};

struct Outcome {
  StateIndex to = 0;
  double chance = 0;
  std::uint64_t kept = 0;  // bit i: the i-th running clock goes on
};

// One event, or all that the calendar has for one instant, firing in one state.
struct Firing {
  StateIndex from = 0;
  std::vector<int> events;  // of the marked model
  double rate = 0;          // of an exponential event
  int clock = -1;           // of a general law: its place among the running clocks
  std::vector<Outcome> outcomes;
};

// Whether the clocks that run at once are known to have started together. If so, one that another
// always beats has no firing.
enum class Starts { Together, Apart };

class Jumps {
 public:
  // `exploration` is in terms of the model before it was marked. Only its starting states are known
  // at first.
  Jumps(std::shared_ptr<const MarkedModel> marked, statespace::Exploration exploration,
        const Limits& limits, Starts starts = Starts::Together);
  Jumps(const Jumps&) = delete;
  Jumps& operator=(const Jumps&) = delete;
  ~Jumps();

  const model::FlatModel& model() const { return marked_->model; }
  const statespace::Group& group() const { return group_; }
  const statespace::Exploration& exploration() const { return exploration_; }
  std::size_t size() const { return states_.size(); }
  std::vector<double> initial() const;
  bool is_stopped(StateIndex state) const { return known_[state].stopped; }
  // Of the exploration's own variables.
  model::State positions(StateIndex state) const;
  // " (where a = up, b = down)".
  std::string where(StateIndex state) const;

  // The firings of a state's exponential events and running clocks, as places in firings(). They
  // are found when first asked for, with the states to which they lead.
  std::vector<std::size_t> timed_firings(StateIndex state);
  const std::vector<Running>& running(StateIndex state);
  // The same, of a state whose firings have been found.
  const std::vector<Running>& known_running(StateIndex state) const {
    return known_[state].running;
  }
  // Adds the firing of these calendar events, in turn.
  std::size_t add_calendar_firing(StateIndex state, const std::vector<int>& events);
  const std::vector<Firing>& firings() const { return firings_; }

  ClockAges& ages();
  // Whether `keeping` may carry an age over in this firing.
  bool keeps_ages(std::size_t firing);

  // What one of each firing brings, given an amount for each event of the unmarked model.
  statespace::Tally tally(std::span<const model::TermId> amounts) const;

 private:
  friend class ClockAges;
  class Mover;
  struct Known {
    bool stopped = false;
    bool is_explored = false;
    std::vector<Running> running;
    std::vector<std::size_t> firings;
  };

  bool stops(const statespace::Word* state);
  void refuse_vanishing_stop(const statespace::Word* state, const std::vector<int>& tied);
  StateIndex index_of(const statespace::Word* state);
  void explore(StateIndex state);
  std::size_t add_firing(Firing firing, const std::vector<Running>& running);
  std::size_t entry_of_clock(int event) const;

  std::shared_ptr<const MarkedModel> marked_;
  statespace::Exploration exploration_;
  statespace::Group group_;
  Limits limits_;
  Starts starts_;
  statespace::Layout layout_;
  statespace::StateStore states_;
  model::Evaluator stop_;
  std::unique_ptr<Mover> mover_;
  std::unique_ptr<ClockAges> ages_;  // made when first needed
  std::optional<StateIndex> sink_;
  std::vector<double> initial_;
  std::vector<Known> known_;
  std::vector<Firing> firings_;
};

}  // namespace relc::non_markov
