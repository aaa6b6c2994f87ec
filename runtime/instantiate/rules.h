#pragma once

// Transitions, events and actions, which share their clauses.

#include <map>

#include "runtime/instantiate/assembly.h"

namespace relc::instantiate {

// The rules of one instance.
class Rules {
 public:
  // `requirement` becomes part of every guard.
  Rules(const Instance& instance, TermId requirement)
      : instance_(instance), assembly_(instance.assembly), requirement_(requirement) {}

  void add_transition(const Placed& placed);
  void add_event_or_action(const Placed& placed);
  // In discrete time, makes the chance of staying a transition of its own where it can be worked
  // out in full precision, since 1 - 0.999999999999 cannot be later.
  void add_leftovers();

 private:
  class Body;

  void add_event(Body& body, std::string name, const Placed& placed);
  void add_action(Body& body, std::string name, const Placed& placed);
  void append(model::Event event);

  const Instance& instance_;
  Assembly& assembly_;
  TermId requirement_;
  // By state, the chance of all its transitions so far; nothing where that depends on the state.
  std::map<model::StatePosition, std::optional<eval::Number>> chance_of_moving_;
  bool all_sources_fixed_ = true;
};

// A cost: an expression or, in a component, a list or map by state.
TermId cost_term(const Instance& instance, const Placed& placed);

}  // namespace relc::instantiate
