#pragma once

// The instants at which calendar events fall due: a prelude, and then one cycle again and again.
// Dates are held to 31 digits, so that the gap between two close ones keeps its own.

#include "runtime/model/flat/flat_model.h"
#include "runtime/support/numerics/double_double.h"

namespace relc::non_markov {

// The least whole multiple of all the periods, if the shortest fits into it at most `most` times.
std::optional<double> common_period(std::span<const double> periods, double most);

class Timetable {
 public:
  // Throws Unsolvable if the events have no common period.
  Timetable(const model::FlatModel& model, std::span<const int> events);

  // Instants are numbered from 0. Without periodic events they end with the prelude.
  std::size_t prelude_size() const { return prelude_.size(); }
  std::size_t cycle_size() const { return cycle_.size(); }
  // The time of the prelude's last instant, after which the cycles begin.
  double prelude_end() const { return prelude_.back().time.value; }
  double period() const { return period_.value; }

  // Infinite for an instant that does not exist.
  double time_of(std::size_t instant) const;
  // The time from the last of `count` instants, or from 0, to `t`.
  double since(std::size_t count, double t) const;
  // The time since the instant before, or since 0.
  double gap_before(std::size_t instant) const;
  // A place in due_sets().
  std::size_t due_at(std::size_t instant) const;
  // The events that fall due together, in declaration order. Those of time 0 are part of the start.
  const std::vector<std::vector<int>>& due_sets() const { return due_sets_; }
  // How many instants there are up to and at `t`.
  std::size_t count_until(double t) const;

 private:
  struct Instant {
    DoubleDouble time;  // in a cycle, since its start
    std::size_t due = 0;
  };

  using Dates = std::vector<std::pair<DoubleDouble, int>>;

  std::vector<Instant> grouped(Dates dates, double scale);
  DoubleDouble date_of(std::size_t instant) const;

  std::vector<Instant> prelude_;
  std::vector<Instant> cycle_;
  DoubleDouble period_;
  std::vector<std::vector<int>> due_sets_;
};

}  // namespace relc::non_markov
