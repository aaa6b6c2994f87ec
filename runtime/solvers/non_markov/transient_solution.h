#pragma once

// How a group that is no Markov chain moves through time.

#include "runtime/solvers/markov/solve.h"
#include "runtime/solvers/non_markov/jumps.h"

namespace relc::non_markov {

using markov::Vector;

// What a vector of results is about.
enum class Of {
  States,   // the chance of each, or the time spent there
  Firings,  // the rate of each, or how often it happens; a rate is infinite at an atom
};

// Its questions are those of markov/solve.h, and every entry of an answer is held to the error.
class TransientSolution {
 public:
  virtual ~TransientSolution() = default;

  virtual const Jumps& jumps() const = 0;

  virtual Solved<Vector> long_run(Of what) const = 0;
  virtual Solved<std::vector<Vector>> at(std::span<const double> times, Of what) const = 0;
  virtual Solved<std::vector<Vector>> accumulated(std::span<const double> times, Of what) const = 0;
  virtual Solved<Vector> total(Of what) const = 0;

  // As for measures::Process.
  virtual double unsettled_time(double t) const = 0;
  virtual double fastest_rate() const = 0;
  virtual bool is_periodic() const = 0;
  // The first time after `t` at which its chances are not smooth, or else `limit`.
  virtual double next_corner(double t, double limit) const = 0;
  // Whether the firing has a chance above 0 of happening at some one instant.
  virtual bool fires_at_set_times(std::size_t firing) const = 0;

  // Which states may have a chance at the time t > 0, however small; empty if that is not known.
  virtual std::vector<bool> possible_at(double /*t*/) const { return {}; }

  // The moments 0 to `order` of the time until a stopped state, which is certain to come; nothing
  // unless there is a formula for them.
  virtual std::optional<Solved<Vector>> stopping_moments(int) const { return std::nullopt; }

  // From `since` on, the chances draw near to a cycle with this period.
  struct Cycle {
    double since = 0;
    double period = 0;
  };
  virtual std::optional<Cycle> cycle() const { return std::nullopt; }
  // The values in that cycle, at times from `since` on. Firings at set times are left out.
  virtual Solved<std::vector<Vector>> in_cycle(std::span<const double> times, Of what) const {
    return at(times, what);
  }
  virtual double next_corner_in_cycle(double t, double limit) const {
    return next_corner(t, limit);
  }

  // The firings that may come at the same instant as one another, and are then taken one by one.
  virtual std::vector<std::size_t> tied_firings() const { return {}; }
  // Whether a question may still be refused, for the work that it would take.
  virtual bool may_refuse() const { return false; }
};

// All throw Unsolvable where the group does not fit.
std::unique_ptr<TransientSolution> renewal_solution(std::unique_ptr<Jumps> jumps,
                                                    const Limits& limits);
std::unique_ptr<TransientSolution> calendar_solution(std::unique_ptr<Jumps> jumps,
                                                     const Limits& limits);
// For any clocks, as long as few of them start or change their speed at a random time. The jumps
// are those of Starts::Apart.
std::unique_ptr<TransientSolution> wear_solution(std::unique_ptr<Jumps> jumps,
                                                 const Limits& limits);

}  // namespace relc::non_markov
