// The laws of times in a model, by simulation. `owner` keeps the query's model alive.
#pragma once

#include <memory>

#include "runtime/simulation/simulate.h"

namespace relc::simulation {

// The time until `stop` first holds.
laws::LawPtr time_to_stop(const Query& query, std::shared_ptr<const void> owner,
                          std::string description);

// In the long run, the time from when `rate`, a truth, turns true until it has turned false or,
// for a whole cycle, true again. Null if that is not seen to go on.
laws::LawPtr spell_law(const Query& query, bool is_whole_cycle, std::shared_ptr<const void> owner,
                       std::string description);

}  // namespace relc::simulation
