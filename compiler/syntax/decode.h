#pragma once

// The one place where bytes become source text: UTF-8 in normal form C, with lines ending in \n.
// It reads UTF-8 and UTF-16, with a byte-order mark or without, and Windows-1252 with a warning.

#include <iosfwd>
#include <string>

#include "compiler/syntax/diagnostics.h"

namespace relc::syntax {

// Throws an Error for what is not text.
const SourceFile& decode_source(std::string path, std::string bytes, SourceSet& sources,
                                Diagnostics& diagnostics);

// These throw an Error, without a place, if the bytes cannot be read or are too many.
std::string read_bytes(std::istream& stream, const std::string& name);
std::string read_file(const std::string& path);

}  // namespace relc::syntax
