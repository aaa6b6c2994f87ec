#pragma once

// Transitions, events and actions, which share their clauses.

#include <map>

#include "runtime/interpreter/instantiate/assembly.h"

namespace relc::instantiate {

// The rules of one instance.
class Rules {
 public:
  // `requirement` becomes part of every guard.
  Rules(const Instance& instance, TermId requirement)
      : instance_(instance), assembly_(instance.assembly), requirement_(requirement) {}

  void add_transition(const Placed& placed);
  void add_event_or_action(const Placed& placed);
  // In discrete time, makes a small chance of staying a transition of its own, since
  // 1 - 0.999999999999 cannot be worked out later.
  void add_leftovers();

 private:
  class Body;

  void add_event(Body& body, std::string name, const Placed& placed);
  void add_action(Body& body, std::string name, const Placed& placed);
  void append(model::Event event);

  const Instance& instance_;
  Assembly& assembly_;
  TermId requirement_;
  // By source, the chance of all its transitions so far. Nothing stands for `state ->`.
  std::map<std::optional<model::StatePosition>, Value> chance_of_moving_;
};

// A cost: an expression or, in a component, a list or map by state.
TermId cost_term(const Instance& instance, const Placed& placed);

}  // namespace relc::instantiate
