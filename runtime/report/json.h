#pragma once

#include <string>

#include "runtime/base/result.h"

namespace relc::report {

// One object, with a line for each result and each diagnostic.
std::string outcome_as_json(const Outcome& outcome);

}  // namespace relc::report
