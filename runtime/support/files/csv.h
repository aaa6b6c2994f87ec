#pragma once

// A table as a spreadsheet saves it: with commas, semicolons or tabs, and perhaps with a title.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace relc::files {

struct Row {
  int number = 0;  // as a spreadsheet counts, from 1
  std::vector<std::string> cells;
};

// Cells are unquoted and trimmed, and each row has one for each column.
struct Table {
  char separator = '\0';  // none in a file of one column
  int header_row = 0;
  bool is_header_doubtful = false;
  std::vector<std::string> columns;
  std::vector<Row> rows;
};

// `name` is for messages. Throws an Error if there is no header, or a row does not fit it.
Table read_table(const std::string& name, std::string_view text,
                 std::optional<int> header_row = std::nullopt);

// Without the spaces round it, no-break spaces included.
std::string_view trimmed(std::string_view text);

}  // namespace relc::files
