#pragma once

// A component on a chain of states, as the theorems see it. States go by height here: 0 is the
// worst. Each check gives the hypothesis that fails, or nothing.

#include <map>

#include "runtime/solvers/decision_processes/controlled_model.h"

namespace relc::decision_processes {

struct Breach {
  std::string reason;
  std::vector<int> states;
};
using Check = std::optional<Breach>;

// Rates to other states, or the chances of all states.
using Row = std::map<int, double>;

// One action in one state.
struct Attempt {
  bool allowed = false;
  int target = -1;  // where it is certain
  double pace = 1;  // its chance of success, times its rate if it has one
  const distributions::Law* law = nullptr;
  double lump = 0;  // only with a law; otherwise it is counted in `cost`
  double cost = 0;  // its own, per period or unit of time; of an instant action, per attempt
  Row moves;        // of the whole model while it runs, if it has a rate
};

struct StateProfile {
  std::string name;
  model::StatePosition position = 0;
  bool may_wait = false;
  double occupancy = 0;     // the model's `cost`
  double waiting_cost = 0;  // with that of its transitions
  Row moves;                // while it waits
  std::vector<Attempt> attempts;
};

struct Profile {
  bool discrete = false;
  std::span<const model::Action> actions;
  std::vector<StateProfile> states;

  int best() const { return static_cast<int>(states.size()) - 1; }
  const std::string& name(int state) const { return states[state].name; }
  bool is_instant(std::size_t action) const;

  // It must act in the worst state, and may wait in all others.
  Check waits_until_failure() const;
  // From state 1 up.
  Check costs_fall() const;
  Check moves_keep_order(int from) const;
  Check can_fail() const;
  // Of any rows, one for each state: a better state does not fall faster, or rise more slowly.
  Check tails_keep_order(const std::vector<Row>& rows, int from) const;
};

// Why the model has no profile, if it has none.
Check check_shape(const ControlledModel& controlled);
Profile profile_of(const ControlledModel& controlled, const Limits& limits);

// Whether a > b by more than rounding, of their own size or of `scale`.
bool exceeds(double a, double b, double scale = 0);
inline bool differ(double a, double b, double scale = 0) {
  return exceeds(a, b, scale) || exceeds(b, a, scale);
}

// Whether each state leads to `goal` by the rows.
std::vector<bool> leads_to(const std::vector<Row>& rows, int goal);

}  // namespace relc::decision_processes
