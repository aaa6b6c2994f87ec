#pragma once

#include <string>

namespace relc::documents {

// Without the footnotes and the definitions of links that only the `withheld` text cites.
std::string without_orphaned_references(std::string markdown, std::string withheld);

}  // namespace relc::documents
