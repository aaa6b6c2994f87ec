#pragma once

// `relc fmt`.

#include <iosfwd>
#include <string>
#include <vector>

#include "compiler/tools/command/command_line.h"
#include "runtime/support/base/diagnostic.h"

namespace relc::command {

struct Formatting {
  std::string output;  // for standard output
  std::vector<Diagnostic> diagnostics;
  bool failed_check = false;
};

// Rewrites each file, and each .rel file under a folder; "-" goes from `in` to the output.
// A check writes nothing, and lists the files that would change. One bad file stops no other.
Formatting format_files(const CommandLine& line, std::istream& in, SourceSet& sources);

}  // namespace relc::command
