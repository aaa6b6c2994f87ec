#pragma once

#include "runtime/solvers/simulation/outlook.h"

namespace relc::simulation {

// The time that it takes to see what the clocks do only slowly: a law that now and then never ends,
// and two set times, or cycles of them, that are nearly in step and drift apart. It is 0 if there
// is neither.
double time_of_slow_changes(const Rules& rules, const Outlook& outlook);

}  // namespace relc::simulation
