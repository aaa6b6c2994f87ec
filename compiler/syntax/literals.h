#pragma once

// What the tokens of names, numbers and texts stand for, and the units that a number may carry.

#include <optional>
#include <string>
#include <string_view>

namespace relc::syntax {

// The micro sign and μ look alike, so they are one letter.
std::string name_of(std::string_view spelling);
std::string digits_of(std::string_view spelling);
// `\"` is a quote and `\\` a backslash. Any other backslash is itself, as in a path or a formula.
std::string contents_of(std::string_view quoted);

std::optional<double> seconds_in(std::string_view time_unit);
// The unit meant by `hours` or `Years`, or "".
std::string_view unit_meant_by(std::string_view word);
// What to write instead of `word`, which is not a unit of time.
std::string time_unit_hint(std::string_view word);

}  // namespace relc::syntax
