#pragma once

#include <string>
#include <string_view>

namespace relc::files {

// Only the letters of ASCII change.
std::string lower_case(std::string_view text);

// "a b" for "a%20b".
std::string percent_decoded(std::string_view text);

}  // namespace relc::files
