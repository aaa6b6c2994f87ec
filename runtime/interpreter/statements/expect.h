#pragma once

#include "runtime/interpreter/eval/interpreter.h"
#include "runtime/interpreter/ir/program.h"
#include "runtime/support/base/result.h"

namespace relc {

// Fills in whether the check passed and, for a comparison, its two sides.
void check_expectation(eval::Interpreter& interpreter, const ir::Expect& expect,
                       const eval::FramePtr& frame, Result& result);

// The number after `within`.
double tolerance_of(eval::Interpreter& interpreter, const ir::Expr& expression,
                    const eval::FramePtr& frame);

}  // namespace relc
