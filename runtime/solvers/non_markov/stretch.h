#pragma once

// General laws along a calendar, by supplementary variables (Cox, 1955): a state together with the
// ages of its clocks is all that the future depends on.
//
// A stretch is the time from one instant of the timetable to the next. It starts from a state with
// known ages, or from what the stretch before it left with a spread of ages. All that happens is
// linear, so each stretch is solved once, for a start of chance 1. What it hands over at its end
// makes the stretches a discrete Markov chain, and that gives every time and the long run.

#include "runtime/solvers/non_markov/calendar_firings.h"
#include "runtime/solvers/non_markov/transient_solution.h"

namespace relc::non_markov {

struct AgedState {
  StateIndex state = 0;
  Vector ages;  // by clock; empty if all are 0

  // Ages that differ by rounding are the same.
  bool operator<(const AgedState& other) const;
};

// How a stretch ends.
struct StretchEnd {
  double gap = 0;       // its length; infinite after the last instant
  std::size_t due = 0;  // a place in Timetable::due_sets()
};

// Each entry is held to the relative error.
struct Entries {
  Vector values;
  double error = 0;
};

// Where a stretch leaves the group, after the calendar's events at its end.
struct Handover {
  std::vector<std::pair<AgedState, double>> points;
  Vector rest;   // by state: the chance that is in none of the points
  Vector fired;  // by firing, for those of the calendar
  double error = 0;
};

class Stretch {
 public:
  virtual ~Stretch() = default;

  // At a time since its start or, with `are_totals`, up to it. Only totals may be asked at
  // infinity, and only if every history comes to a state that nothing leaves.
  virtual Entries at(double offset, Of what, bool are_totals) = 0;
  // Rising: the offsets at which its chances are not smooth, at least up to `limit`.
  virtual const Vector& corners(double limit) = 0;
  virtual Handover hand_over() = 0;
  // After hand_over(): the stretch that goes on from the rest, scaled to a chance of 1.
  virtual std::unique_ptr<Stretch> next(const StretchEnd& end) = 0;
};

// A way to solve stretches. It outlives them.
class Stretches {
 public:
  explicit Stretches(CalendarFirings found) : calendar(std::move(found)) {}
  virtual ~Stretches() = default;

  virtual const char* name() const = 0;
  virtual std::unique_ptr<Stretch> from(const AgedState& start, const StretchEnd& end) = 0;
  virtual std::vector<std::size_t> tied_firings() const { return {}; }

  // Counts work, in units of about one value of a tabulated function. Throws TooLarge.
  void charge(double work);
  // Starts the count for a new question.
  void allow(double work) { work_left_ = work; }

  CalendarFirings calendar;

 private:
  double work_left_ = 0;
};

[[noreturn]] void throw_too_many_histories();

std::unique_ptr<TransientSolution> stretch_solution(std::unique_ptr<Stretches> stretches,
                                                    const Limits& limits);

}  // namespace relc::non_markov
