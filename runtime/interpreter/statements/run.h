#pragma once

#include <functional>

#include "runtime/interpreter/ir/program.h"
#include "runtime/support/base/options.h"
#include "runtime/support/base/result.h"

namespace relc {

// Runs the output statements in order. One that fails becomes a diagnostic, and the rest still run.
// `deliver` gets the results and the messages of each statement as soon as it has ended.
void run(const ir::Program& program, const RunOptions& options,
         const std::function<void(Outcome)>& deliver);

}  // namespace relc
