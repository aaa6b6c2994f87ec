#pragma once

// A model with its actions turned into ordinary events, which a hidden variable switches on.
//
// That variable, `running`, is 0 while no choice has been made. Once it is given a choice's code,
// the model moves, costs and works as that choice says. The next jump, or the end of the period,
// puts it back to 0. An instant action puts it to the code of waiting. Both the search for a policy
// and the model under a policy are made from this, so they cannot disagree on what an action means.

#include "runtime/model/flat/flat_model.h"
#include "runtime/solvers/decision_processes/decision_process.h"

namespace relc::decision_processes {

inline constexpr model::StatePosition kUndecided = 0;
inline model::StatePosition code_of(Choice choice) {
  return 1 + choice;
}

struct ChoiceRule {
  std::string name;
  model::TermId allowed = model::TermPool::kOne;
  bool is_instant = false;
  std::vector<int> events;          // all that can fire while it runs, rising
  std::optional<int> stopped_flag;  // the variable that says that it stops its unit
};

struct ControlledModel {
  model::FlatModel model;  // without actions; no term of it reads a `stopped` variable
  int running = 0;
  int own_events = 0;  // the events of the actions follow these
  std::vector<ChoiceRule> choices;
  std::vector<model::Action> actions;  // as declared, reading the state in which they are picked
  std::vector<int> stopped_flags;
  std::vector<int> variables;  // all but the stopped flags

  model::Assignment set_running(model::StatePosition code) const {
    return {running, {{model.terms->constant(code)}}};
  }
  // A term of the original model, as it is while nothing is stopped.
  model::TermId at_rest(model::TermId term) const;
  // What to say of a policy that picks this where it is not allowed.
  Diagnostic forbidden(Choice choice) const;
  // "state 3" or "the state a = 1, b = down", for positions of `variables`.
  std::string describe(std::span<const model::StatePosition> state) const;
};

// Each unit of `original` that has actions has its `stopped` variable.
ControlledModel controlled(model::FlatModel original);

// Adds a hidden variable that counts from 0 to `most`, which may be infinite, and gives its index.
int add_hidden_variable(model::FlatModel& model, std::string name, double most);

}  // namespace relc::decision_processes
