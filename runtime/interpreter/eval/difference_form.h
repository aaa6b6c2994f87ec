#pragma once

// A formula rewritten as its value at one point, which is worked out in full precision, plus its
// change from there, which is formed without subtracting values.
// So 1 - (1 - q)^n becomes 0 - expm1(n log1p(-q)).

#include "runtime/interpreter/eval/formula.h"

namespace relc::eval {

// About the point at which `run` was last run. Its value there is finite.
FormulaPtr difference_form(const FormulaRun& run);

}  // namespace relc::eval
