#pragma once

// The one place where a model's files are read.

#include <iosfwd>
#include <string>

#include "runtime/support/base/limits.h"

namespace relc::files {

// These throw an Error, without a place, if the bytes cannot or may not be read, or are too many.
std::string read_bytes(std::istream& stream, const std::string& name, const Limits& limits);
std::string read_file(const std::string& path, const Limits& limits);
// For a part of a model's own text. It refuses a pipe or a device, which might never end.
std::string read_plain_file(const std::string& path, const Limits& limits);

// The path of `name`, which is relative to the file at `path` unless it is absolute.
std::string path_beside(const std::string& path, const std::string& name);
// The same for every way of naming one file. Ask only once read_file has allowed the path.
std::string identity_of(const std::string& path);

}  // namespace relc::files
