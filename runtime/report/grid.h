#pragma once

#include <string>
#include <vector>

namespace relc::report {

using Lines = std::vector<std::string>;

struct Cell {
  std::string text;
  bool is_number = false;
};
using Column = std::vector<Cell>;

// Columns of one length, side by side: numbers line up on their decimal points, and the rest on
// the left. `headings` has one for each column, or none.
Lines lay_out_grid(const std::vector<std::string>& headings, const std::vector<Column>& columns);

// Breaks a text at spaces into lines of at most `width`, where its words allow.
Lines wrap(std::string_view text, std::size_t width);

}  // namespace relc::report
