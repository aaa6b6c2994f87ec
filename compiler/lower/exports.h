#pragma once

#include "compiler/lower/compile.h"
#include "compiler/lower/names.h"

namespace relc::lower {

// The one output of `relc export`: the text of the model that the request's expression gives or,
// without one, of the only model of `file` that needs no arguments.
ir::Output lower_export(const CompileRequest& request, const syntax::Node& file,
                        const TopLevel& top, LibraryLinker& linker, Diagnostics& diagnostics);

}  // namespace relc::lower
