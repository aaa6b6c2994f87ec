#pragma once

#include <string>

#include "runtime/interpreter/eval/value.h"

namespace relc::eval {

// As it would be written, with numbers rounded to 12 digits: [up, "a", 0.5]. Collections are cut
// short after `most_items`.
std::string spell(const Value& value, std::size_t most_items = 8);

// The same for a message, in backticks unless it is a number or a text.
std::string quote(const Value& value);

// "pump[2]", or "link[1, 2]" for a list as the key.
std::string subscripted(const std::string& name, const Value& key);

// "the number 3", "a list of 5 elements", "the model `Pump`".
std::string describe(const Value& value);

}  // namespace relc::eval
