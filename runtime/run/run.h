#pragma once

#include "runtime/base/options.h"
#include "runtime/base/result.h"
#include "runtime/ir/program.h"

namespace relc {

// Runs the output statements in order. One that fails becomes a diagnostic, and the rest still run.
Outcome run(const ir::Program& program, const RunOptions& options);

}  // namespace relc
