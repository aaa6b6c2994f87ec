#pragma once

#include "runtime/support/base/result.h"

namespace relc::pages {

inline constexpr int kCsvDigits = 12;

// Each table and plot is a block with its own header. The values between them share a block with
// the columns name, key, value, unit and error. A blank line parts the blocks.
std::string outcome_as_csv(const Outcome& outcome, int digits);

// The digits that are right, in a form that a spreadsheet reads as a number.
std::string csv_number(const datum::Number& number, int digits);

}  // namespace relc::pages
