#pragma once

// The dates of a spreadsheet remember what their column says of the order of day and month.

#include "runtime/interpreter/builtins/binding.h"
#include "runtime/support/files/csv.h"
#include "runtime/support/files/dates.h"

namespace relc::builtins {

class DateColumns {
 public:
  explicit DateColumns(const files::Table& table);

  // The text of a cell.
  Value text(const files::Row& row, std::size_t column) const;

 private:
  // Those in which all of a column's dates can be read. Nothing if it holds none.
  std::vector<std::optional<files::DateOrders>> orders_;
};

}  // namespace relc::builtins
