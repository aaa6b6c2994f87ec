#pragma once

// The derivatives of a number by the params that it was computed from, in one pass back through
// its arithmetic. A param that is defined by others passes its derivative on to them.

#include <map>
#include <set>
#include <string>

#include "runtime/interpreter/eval/number.h"

namespace relc::eval {

struct Gradient {
  std::map<std::string, Number> by_param;
  std::set<std::string> unknown;  // under a function whose derivative is not known
};

Gradient gradient_of(const Number& number);

}  // namespace relc::eval
