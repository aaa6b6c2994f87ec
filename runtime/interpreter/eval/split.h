#pragma once

#include <functional>

#include "runtime/interpreter/eval/context.h"

namespace relc::eval {

// Whether the value, or anything in it, depends on a model's state.
bool holds_state(const Value& value);

// Applies an operation that needs plain values to values that depend on the state: it is run for
// each case that they can be in, and the results are merged.
Value split(Context& context, const List& values,
            const std::function<Value(const List&)>& operation);

// The list or map that an open collection is, in each case. Its items are left as they are.
Value settle(Context& context, const Value& open);

}  // namespace relc::eval
