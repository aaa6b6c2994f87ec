#pragma once

#include <deque>

#include "compiler/syntax/parse.h"

namespace relc::lower {

struct LoadedFile {
  const SourceFile* source = nullptr;
  syntax::ParsedText parsed;
  std::vector<std::size_t> imports;  // earlier files
  bool lacks_an_import = false;
  std::string time_unit = "h";
};

// Parses `main` and what it imports, each file once and after its own imports.
std::deque<LoadedFile> load_files(const SourceFile& main, SourceSet& sources,
                                  Diagnostics& diagnostics);

}  // namespace relc::lower
