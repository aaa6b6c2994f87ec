#pragma once

#include "compiler/lower/names.h"

namespace relc::lower {

// The file's `show`, `answer`, `expect`, `table` and `plot`; failing those, its models' summaries.
std::vector<ir::Output> lower_outputs(const syntax::Node& file, int module, Names& names,
                                      Diagnostics& diagnostics);

}  // namespace relc::lower
