#pragma once

// How a value is to be shown. An annotation rides as the deleter of the value's pointer, so all
// other code sees the plain value, and whatever is computed from it has none.

#include "runtime/interpreter/eval/value.h"

namespace relc::eval {

// As in datum::List.
struct Legend {
  std::string role;
  std::vector<std::string> labels;
};
using LegendPtr = std::shared_ptr<const Legend>;

// Anything but a list stays as it is, and so does a list without a legend.
Value with_legend(const Value& list, LegendPtr legend);
// Null if it has none.
LegendPtr legend_of(const Value& list);

// A fraction that the user wrote in decimals, as 31.7.
Number as_written_in_decimals(Number number);
bool is_written_in_decimals(const Number& number);

}  // namespace relc::eval
