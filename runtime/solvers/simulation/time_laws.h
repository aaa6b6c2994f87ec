// The laws of times in a model, by simulation.  The query must have an owner.
#pragma once

#include "runtime/solvers/simulation/simulate.h"

namespace relc::simulation {

// The time until `stop` first holds.
distributions::LawPtr time_to_stop(const Query& query, std::string description);

// In the long run, the time from when `rate`, a truth, turns true until it has turned false or,
// for a whole cycle, true again. Null if that is not seen to go on.
distributions::LawPtr up_or_down_time_law(const Query& query, bool is_whole_cycle,
                                          std::string description);

}  // namespace relc::simulation
