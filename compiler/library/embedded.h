#pragma once

#include <string_view>
#include <vector>

namespace relc {

struct LibraryFile {
  std::string_view topic;  // "measures" for stdlib/measures.rel
  std::string_view text;
};

// Defined in a file that the build generates.
std::vector<LibraryFile> embedded_library_files();

}  // namespace relc
