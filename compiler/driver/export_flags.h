#pragma once

#include "compiler/driver/command_line.h"
#include "compiler/driver/flag_values.h"

namespace relc::driver {

// Of "8760", "30 d" or "1yr".
double hours_in(const FlagValue& value);

// Checks that the flags of `relc export` come with it and only with it, and takes the format from
// the output's extension where --to is missing.
void settle_export(CommandLine& line);

}  // namespace relc::driver
