#pragma once

#include "runtime/interpreter/instantiate/assembly.h"

namespace relc::instantiate {

// Throws where a `require` fails, or returns a term that is 1, and faults in the states where
// a requirement on live arguments does.
TermId check_requirement(const Instance& instance, const Placed& placed);
TermId check_requirements(const Instance& instance);

}  // namespace relc::instantiate
