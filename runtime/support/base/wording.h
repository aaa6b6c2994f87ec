#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace relc {

// "did you mean `x`?" for the candidate nearest to a misspelt name, or else `otherwise`.
std::string did_you_mean(std::string_view name, const std::vector<std::string>& candidates,
                         std::string otherwise = {});

// "`a`, `b` and `c`", cut short with "and 12 more" when long.
std::string quoted_list(const std::vector<std::string>& names, std::string_view last = "and");

std::string join(const std::vector<std::string>& texts, std::string_view separator);

// "1 state", "3 states".
std::string counted(std::size_t count, std::string_view noun);

}  // namespace relc
