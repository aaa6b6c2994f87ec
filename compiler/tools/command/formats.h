#pragma once

// Which format a command line means, and whether it can have it.

#include "compiler/tools/command/command_line.h"

namespace relc::command {

// From the extension of the output or, failing that, from the kind of input.
Format default_format(const CommandLine& line);

// Throws an Error where the format, --variants or --solutions does not go with the rest.
void check_format(const CommandLine& line);

// Whether `output_path` names a folder, for variants.
bool writes_folder(const CommandLine& line);

// ".html".
std::string extension_of(Format format);

}  // namespace relc::command
