#pragma once

#include "compiler/tools/command/command_line.h"
#include "compiler/tools/command/flag_values.h"

namespace relc::command {

// Of "8760", "30 d" or "1yr".
double hours_in(const FlagValue& value);

// Checks that the flags of `relc export` come with it and only with it, and takes the format from
// the output's extension where --to is missing.
void settle_export(CommandLine& line);

}  // namespace relc::command
