#pragma once

#include "compiler/lower/names.h"

namespace relc::lower {

// The file's `show`, `answer`, `expect`, `table` and `plot`.
std::vector<ir::Output> lower_outputs(const syntax::Node& file, int module, Names& names,
                                      Diagnostics& diagnostics);

// A summary of each of the file's models that needs no arguments.
std::vector<ir::Output> lower_summaries(const syntax::Node& file, int module, Names& names);

bool needs_arguments(const syntax::Node& model);

}  // namespace relc::lower
