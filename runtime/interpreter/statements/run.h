#pragma once

#include <functional>
#include <span>

#include "runtime/interpreter/ir/program.h"
#include "runtime/support/base/options.h"
#include "runtime/support/base/result.h"

namespace relc {

// Values for params, by name. A number stands for its shortest decimal form, as under --set.
using ParamValues = std::vector<std::pair<std::string, Datum>>;

// Runs these output statements of the program in order. One that fails becomes a diagnostic, and
// the rest still run. `deliver` gets the results and the messages of each statement as soon as it
// has ended. The program is only read, so several threads may run it at once.
void run(const ir::Program& program, std::span<const ir::Output> outputs, const RunOptions& options,
         const ParamValues& params, const std::function<void(Outcome)>& deliver);

}  // namespace relc
