#pragma once

// Questions about time, asked of a system that is made from an Open-PSA file.
//
// That system is static: its events have their probabilities at its `mission_time`. A question
// about one moment is asked of the same system with that moment as its mission time, which holds
// for any expression. One about a span of time is asked of the system with `none` as its mission
// time, whose events are parts that move by their laws.

#include "runtime/interpreter/builtins/subject.h"

namespace relc::builtins {

// The formulas of the events that depend on the mission time, by name; see stochastic/event_law.h.
// `none` for any other value than an imported tree with such events.
Value moving_events(eval::Interpreter& interpreter, const Value& model);

// What this call is to be asked of. `given` is that of `model`, and is the answer unless the call
// is about time and the model an imported tree.
SubjectPtr subject_in_time(const NativeCall& call, const Value& model, SubjectPtr given);

// Runs the call. A function of a moment takes an imported tree at each time of a list in turn.
Value with_moments_in_turn(const NativeCall& call, NativeFunction run);

}  // namespace relc::builtins
