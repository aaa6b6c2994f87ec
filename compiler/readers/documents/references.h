#pragma once

#include <string>

namespace relc::documents {

// Without the footnotes and the definitions of links that only the `withheld` text cites.
std::string without_orphaned_references(std::string markdown, std::string withheld);

// Its footnotes and its definitions of links, each with a blank line after it.
std::string references_in(std::string_view markdown);

}  // namespace relc::documents
