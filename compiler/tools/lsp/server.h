#pragma once

// `relc lsp`: the Language Server Protocol. It compiles a model, and never runs one.

#include <iosfwd>
#include <string>

namespace relc::lsp {

// Serves until `exit` or the end of `in`. Gives whether the client asked to shut down first.
// Must run on the deep stack.
bool serve(std::istream& in, std::ostream& out, const std::string& version);

}  // namespace relc::lsp
