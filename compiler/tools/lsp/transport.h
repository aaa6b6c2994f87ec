#pragma once

// How the protocol frames its messages and names its files.

#include <iosfwd>
#include <optional>
#include <string>

namespace relc::lsp {

// The next body, or nothing at the end of the input. What is not a header is passed over.
std::optional<std::string> read_message(std::istream& in);
void write_message(std::ostream& out, std::string_view body);

// What is not a `file:` URI, such as an unsaved buffer's, is its own path.
std::string path_of_uri(std::string_view uri);
std::string uri_of_path(const std::string& path);

}  // namespace relc::lsp
