#pragma once

// How a basic event of Open-PSA moves in time, as far as its probability says.
//
// A formula is a number, or a list of an element's name and the formulas of its arguments. What
// does not hold `<system-mission-time>` has become a number. Times and rates are in hours.

#include <string>

#include "runtime/interpreter/eval/value.h"

namespace relc::builtins::openpsa {

struct EventLaw {
  std::string name;                     // "exponential", "GLM", "Weibull" or "periodic-test"
  std::vector<eval::Number> arguments;  // without the time
  eval::Number share{1};  // the probability is this times the law's, as for a common cause

  // Whether the event can end once it has occurred.
  bool recovers() const;
};

// The arguments come in the unit that has so many hours. Throws, naming `event`, unless the formula
// is a share of one law, at a time that is in proportion to the mission time.
EventLaw law_of(const std::string& event, const eval::Value& formula,
                const eval::Number& hours_per_unit);

}  // namespace relc::builtins::openpsa
