#pragma once

// The points at which a student's formula is compared with the teacher's.

#include "runtime/interpreter/eval/closed_form.h"
#include "runtime/support/base/result.h"

namespace relc {

// Every symbol is about as large as the others, so that no term is negligible and none cancels.
// Where the formula's own numbers set a scale, as in exp(-t / 500), a symbol takes that scale.
FormulaPoints points_of(const eval::ClosedForm& formula);

}  // namespace relc
