#pragma once

// Which row of a table names its columns, under a title or none.

#include <optional>

#include "runtime/support/files/csv.h"

namespace relc::files {

struct HeaderRow {
  std::size_t index = 0;
  bool is_doubtful = false;  // it may as well be the first row of the data
};

// None of the rows is blank. Nothing if they start with numbers alone.
std::optional<HeaderRow> find_header(const std::vector<Row>& rows);

struct CommonestWidth {
  std::size_t width = 1;
  std::size_t count = 0;
};

// Among widths of 2 or more. A tie goes to the wider.
CommonestWidth commonest_width(const std::vector<Row>& rows, std::size_t (*width_of)(const Row&));

// Up to the last cell that is filled.
std::size_t extent(const Row& row);

}  // namespace relc::files
