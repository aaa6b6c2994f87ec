#pragma once

#include <string>

#include "compiler/syntax/diagnostics.h"
#include "runtime/support/files/decode.h"
#include "runtime/support/files/files.h"

namespace relc::syntax {

// Warns of a file that had to be read as Windows-1252. Throws an Error for what is not text.
const SourceFile& decode_source(std::string path, std::string bytes, SourceSet& sources,
                                Diagnostics& diagnostics);

}  // namespace relc::syntax
