#pragma once

// The states that a variable can have, and the one that it starts in.

#include "runtime/interpreter/instantiate/assembly.h"

namespace relc::instantiate {

// Of `a..b`, whole or continuous.
model::OrderPtr range_order(Assembly& assembly, const ir::Domain& domain, const FramePtr& frame);

// An order, or the range that a list of whole numbers in a row stands for.
model::OrderPtr order_from(const Value& value, bool worsening, std::string_view expected);

// Gives a variable the initial state, distribution or law that `expression` has.
void set_initial(Assembly& assembly, const VariablePart& variable, const ir::Expr& expression,
                 const FramePtr& frame);

}  // namespace relc::instantiate
