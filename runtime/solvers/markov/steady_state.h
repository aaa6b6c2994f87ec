#pragma once

// The rest of a chain's transient in closed form, once it has settled.
//
// Let q be a vector whose future is known: the limit, which stays as it is, or the quasi-stationary
// distribution, which decays into the absorbing states at a known rate. If the distribution lies
// between (1 - e) c q and (1 + e) c q but for a stray mass d, then it does so for ever, because
// the chain's matrices have no negative entry.
//
// A large chain is spared solving for q. If its distribution x has |x Q + rate x| <= e x but for a
// stray mass d, then after a time t it is within a share e t and a mass d t of x exp(-rate t).

#include "runtime/solvers/markov/decay.h"
#include "runtime/solvers/markov/evolution.h"

namespace relc::markov {

// All masses are multiplied by kScale.
struct SteadyState {
  Vector fixed;    // the mass that stays where it is
  Vector fading;   // the mass that decays
  Vector outflow;  // from that, into each absorbing state
  double rate = 0;
  double rate_error = 0;  // relative
  bool discrete = false;
  double stray = 0;
  double drift = 0;  // e, for a steady state that rests on the distribution itself
  Method method;

  Vector position_after(double time) const;
  // The time spent in each state during `time`, divided by `unit`.
  Vector spent_during(double time, double unit) const;
  double error_after(double time) const;
};

// Looks at the distribution now and then. It solves for q only when that has stopped changing.
class SteadyStateDetector {
 public:
  SteadyStateDetector(const Evolution& problem, const Classes& classes)
      : problem_(problem), classes_(classes) {}

  // `band` is e. Solving for q may take `max_work`.
  std::optional<SteadyState> find(const Vector& position, double band, double allowed_stray,
                                  double max_work);
  // Whether rounding allows a steady state from the distribution itself, and the chain is large.
  bool can_check(double time_left) const;
  // Gives the steady state whatever its stray mass, which is that of the whole time left.
  SteadyState check(const Vector& position, double time_left) const;

 private:
  bool has_stopped_changing(const Vector& position, double moving);
  std::optional<SteadyState> at_limit(const Vector& position, double band, const Request& request);
  std::optional<SteadyState> in_decay(const Vector& position, double moving, double band,
                                      const Request& request);
  bool moves(std::size_t state) const { return problem_.exits[state] > 0; }

  const Evolution& problem_;
  const Classes& classes_;
  Vector earlier_shape_;
  bool tried_limit_ = false;
  bool tried_decay_ = false;
  std::optional<Solved<Vector>> limit_;
  std::optional<Solved<Decay>> decay_;
};

}  // namespace relc::markov
