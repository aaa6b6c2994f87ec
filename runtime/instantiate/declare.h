#pragma once

#include "runtime/instantiate/assembly.h"

namespace relc::instantiate {

// The first pass: a copy of the model with its parts, variables and structure, but no behaviour.
std::shared_ptr<Instance> declare(Assembly& assembly, const eval::ModelValue& value,
                                  std::string path, int depth);

// Throws where a `require` fails, or returns a term that is 1, and faults in the states where
// a requirement on live arguments does.
TermId check_requirement(const Instance& instance, const Placed& placed);
TermId check_requirements(const Instance& instance);

// Gives a variable the initial state, distribution or law that `expression` has.
void set_initial(Assembly& assembly, const VariablePart& variable, const ir::Expr& expression,
                 const FramePtr& frame);

}  // namespace relc::instantiate
