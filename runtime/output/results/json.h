#pragma once

#include <string>

#include "runtime/support/base/result.h"

namespace relc::results {

// One object, with a line for each result and each diagnostic.
std::string outcome_as_json(const Outcome& outcome);

}  // namespace relc::results
