#pragma once

// Numbers as people write them in a table: 1.5, 1,5, 1 234,5, 1'234.5, −2E-03, 5 %.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/support/files/csv.h"

namespace relc::files {

struct Numeral {
  bool is_negative = false;
  std::string digits;  // as a literal of the language: "1234.5", "5e-2"

  bool operator==(const Numeral&) const = default;
};

// `mark` is the decimal mark, '.' or ','. The other may stand between thousands.
std::optional<Numeral> read_numeral(std::string_view written, char mark);

// With either mark.
bool is_numeral(std::string_view written);
// What spreadsheets and statistics programs write where they have no value.
bool marks_a_gap(std::string_view written);

// By column, the mark that decides a cell such as 1,234: that of the column's other numbers, or
// else of the whole table's. It is '\0' where nothing decides.
std::vector<char> decimal_marks(const Table& table);

}  // namespace relc::files
