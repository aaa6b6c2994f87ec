#pragma once

#include "compiler/lower/names.h"

namespace relc::lower {

// Lowers a `component` or a `system`. The orders that it declares go into `program`.
ir::ExprPtr lower_model(const syntax::Node& model, Names& names, ir::Program& program,
                        Diagnostics& diagnostics);

}  // namespace relc::lower
