#pragma once

// What the functions on policies share.

#include "runtime/interpreter/builtins/subject.h"
#include "runtime/solvers/decision_processes/policy_term.h"

namespace relc::builtins {

// A model made ready to run its actions.
struct Control {
  decision_processes::ControlledModel controlled;
  Value root;  // as in Subject
  std::shared_ptr<const void> storage;
};
using ControlPtr = std::shared_ptr<const Control>;

// Built when first asked, and kept with the model.
ControlPtr control_argument(const NativeCall& call, std::string_view parameter);

// The states that some policy reaches, in the order of a policy's keys.
std::vector<model::State> states_under_any_policy(const Control& control, const Limits& limits);

// The same for a system with actions; nothing where waiting alone reaches them all.
std::optional<std::vector<model::State>> states_with_actions(const NativeCall& call,
                                                             std::string_view parameter);

// Of a list or map by state, or of a function of the model. `space` may be null; a list needs one,
// and makes it if so.
model::TermId to_policy_term(eval::Interpreter& interpreter, const Control& control,
                             const Value& policy, const decision_processes::DecisionSpace* space);

}  // namespace relc::builtins
